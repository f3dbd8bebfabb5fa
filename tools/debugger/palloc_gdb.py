"""Palloc's GDB commands. Load them with `source palloc_gdb.py`."""

import os
import re
import sys
from contextlib import contextmanager
from typing import Any, ContextManager, Iterator

import gdb

if "palloc_commands" not in sys.modules:
    sys.path.insert(0, os.path.dirname(os.path.realpath(__file__)))

import palloc_commands as commands  # noqa: E402
from palloc_layout import SECTION, Heap, PallocError, Unreadable  # noqa: E402

SECTION_LINE = re.compile(rf"^\s*(0x[0-9a-f]+) - 0x[0-9a-f]+ is {SECTION}(?: in .*)?$", re.M)
MANGLED = ("_Z", "_R", "_D")  # C++, Rust and D


@contextmanager
def setting(name: str, value: str) -> Iterator[None]:
    previous = gdb.parameter(name)
    if isinstance(previous, bool):
        previous = "on" if previous else "off"
    gdb.execute(f"set {name} {value}", to_string=True)
    try:
        yield
    finally:
        gdb.execute(f"set {name} {previous}", to_string=True)


def language_c() -> ContextManager[None]:
    """GDB reads type names and numbers in the current frame's language, and ours are C's."""
    return setting("language", "c")


def symbol_at(address: int, demangled: bool) -> str:
    with language_c(), setting("print demangle", "on" if demangled else "off"):
        answer = gdb.execute(f"info symbol {address:#x}", to_string=True)
    name = re.match(r"(.*?)(?: \+ \d+)? in section ", answer)
    return name[1] if name else ""


class GdbTarget:
    def __init__(self) -> None:
        # A breakpoint's condition may ask thousands of times between two changes of modules.
        self._heaps: dict[tuple[int, int], list[Heap]] = {}
        self._void_pointer: Any = None
        for event in (gdb.events.new_objfile, gdb.events.clear_objfiles, gdb.events.exited):
            event.connect(self._forget)
        if hasattr(gdb.events, "free_objfile"):
            gdb.events.free_objfile.connect(self._forget)

    def _forget(self, _event: Any) -> None:
        self._heaps.clear()
        self._void_pointer = None

    def void_pointer(self) -> Any:
        if self._void_pointer is None:
            with language_c():
                self._void_pointer = gdb.lookup_type("void").pointer()
        return self._void_pointer

    def heaps(self) -> list[Heap]:
        inferior = gdb.selected_inferior()
        key = inferior.num, inferior.pid
        if key not in self._heaps:
            self._heaps[key] = commands.find_heaps(self)
        return self._heaps[key]

    def read(self, address: int, size: int) -> bytes:
        try:
            return bytes(gdb.selected_inferior().read_memory(address, size))
        except (gdb.MemoryError, OverflowError):
            raise Unreadable(address) from None

    def descriptors(self) -> list[int]:
        if not gdb.selected_inferior().threads():
            raise PallocError("there is no process: run the program, or open a core file")
        found = SECTION_LINE.findall(gdb.execute("info files", to_string=True))
        return [int(address, 16) for address in dict.fromkeys(found)]

    def describe_call(self, return_address: int) -> str:
        call = return_address - 1
        place = gdb.find_pc_line(call)
        name = symbol_at(call, demangled=False)
        # GDB would take any name with two underscores in it for one of Ada's.
        if name.startswith(MANGLED) or (place.symtab and place.symtab.filename.endswith(".adb")):
            name = symbol_at(call, demangled=True)
        function = f"in {name} " if name else ""
        if place.symtab:
            return f"{function}{place.symtab.filename}:{place.line}"
        library = gdb.solib_name(call)
        return f"{function}({library})" if library else function


TARGET = GdbTarget()


@contextmanager
def plain_errors() -> Iterator[None]:
    """GDB prints a GdbError as one line, and anything else as a Python exception."""
    try:
        yield
    except (PallocError, gdb.error) as error:
        raise gdb.GdbError(f"palloc: {error}") from None


def address_in(value: Any) -> int:
    if value.type.strip_typedefs().code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
        value = value.referenced_value()
    code = value.type.strip_typedefs().code
    if code == gdb.TYPE_CODE_ARRAY and value.address is not None:
        value = value.address
    elif code not in (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_INT, gdb.TYPE_CODE_RANGE):
        raise PallocError(f"expected a pointer or an address, not a value of type {value.type}")
    return int(value) % (1 << 8 * int(value.type.pointer().sizeof))


def evaluate(expression: str) -> int:
    if not expression.strip():
        raise PallocError("expected an expression for a pointer or an address")
    return address_in(gdb.parse_and_eval(expression))


class PallocPrefix(gdb.Command):  # type: ignore[misc]
    """Inspect the Palloc heap of a process or a core file."""

    def __init__(self) -> None:
        super().__init__("palloc", gdb.COMMAND_DATA, prefix=True)

    def invoke(self, argument: str, _from_tty: bool) -> None:
        if argument.strip():
            raise gdb.GdbError(f"palloc: '{argument}' is not one of object, heap and refs")
        gdb.execute("help palloc")


class ObjectCommand(gdb.Command):  # type: ignore[misc]
    """Describe the heap object that a pointer points into.
    Usage: palloc object EXPR"""

    def __init__(self) -> None:
        super().__init__("palloc object", gdb.COMMAND_DATA, gdb.COMPLETE_EXPRESSION)

    def invoke(self, argument: str, _from_tty: bool) -> None:
        with plain_errors():
            for line in commands.object_lines(TARGET, TARGET.heaps(), evaluate(argument)):
                print(line)


class HeapCommand(gdb.Command):  # type: ignore[misc]
    """Count the live heap objects by size class.
    Usage: palloc heap"""

    def __init__(self) -> None:
        super().__init__("palloc heap", gdb.COMMAND_DATA, gdb.COMPLETE_NONE)

    def invoke(self, argument: str, _from_tty: bool) -> None:
        self.dont_repeat()
        with plain_errors():
            if argument.strip():
                raise PallocError("'palloc heap' takes no argument")
            for line in commands.heap_lines(TARGET.heaps()):
                print(line)


class RefsCommand(gdb.Command):  # type: ignore[misc]
    """List the live heap objects that point to the one that a pointer points into.
    Usage: palloc refs EXPR"""

    def __init__(self) -> None:
        super().__init__("palloc refs", gdb.COMMAND_DATA, gdb.COMPLETE_EXPRESSION)

    def invoke(self, argument: str, _from_tty: bool) -> None:
        self.dont_repeat()
        with plain_errors():
            for line in commands.refs_lines(TARGET.heaps(), evaluate(argument)):
                print(line)


def extent_of(arguments: tuple[Any, ...]) -> tuple[int, int]:
    with plain_errors():
        if len(arguments) != 1:
            raise PallocError("expected one argument, a pointer or an address")
        return commands.extent(TARGET.heaps(), address_in(arguments[0]))


class BaseFunction(gdb.Function):  # type: ignore[misc]
    """The start of the live heap object that a pointer points into or just past; else 0.
    Usage: $palloc_base(EXPR)"""

    def __init__(self) -> None:
        super().__init__("palloc_base")

    def invoke(self, *arguments: Any) -> Any:
        return gdb.Value(extent_of(arguments)[0]).cast(TARGET.void_pointer())


class SizeFunction(gdb.Function):  # type: ignore[misc]
    """The size of the live heap object that a pointer points into or just past; else 0.
    Usage: $palloc_size(EXPR)"""

    def __init__(self) -> None:
        super().__init__("palloc_size")

    def invoke(self, *arguments: Any) -> int:
        return extent_of(arguments)[1]


PallocPrefix()
ObjectCommand()
HeapCommand()
RefsCommand()
BaseFunction()
SizeFunction()
