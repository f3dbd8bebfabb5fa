"""Palloc's LLDB commands. Load them with `command script import palloc_lldb.py`."""

from typing import Any, Iterable

import lldb

import palloc_commands as commands
from palloc_layout import SECTION, PallocError, Unreadable

USAGE = """Inspect the Palloc heap of a process or a core file.
  palloc object EXPR   describe the heap object that a pointer points into
  palloc heap          count the live heap objects by size class
  palloc refs EXPR     list the live heap objects that point to this one"""


class LldbTarget:
    def __init__(self, context: Any) -> None:
        self._target = context.target
        self._process = context.process
        self._frame = context.frame

    def read(self, address: int, size: int) -> bytes:
        data = None
        if 0 <= address < 1 << 64:
            data = self._process.ReadMemory(address, size, lldb.SBError())
        if data is None or len(data) != size:
            raise Unreadable(address)
        return bytes(data)

    def descriptors(self) -> list[int]:
        if not self._process.IsValid() or self._process.state == lldb.eStateExited:
            raise PallocError("there is no process: run the program, or open a core file")
        if self._process.is_running:
            raise PallocError("the process is running: interrupt it first")
        sections = [module.FindSection(SECTION) for module in self._target.modules]
        addresses = [each.GetLoadAddress(self._target) for each in sections if each.IsValid()]
        return [each for each in dict.fromkeys(addresses) if each != lldb.LLDB_INVALID_ADDRESS]

    def describe_call(self, return_address: int) -> str:
        call = self._target.ResolveLoadAddress(return_address - 1)
        name = call.function.name or call.symbol.name
        function = f"in {name} " if name else ""
        if call.line_entry.IsValid():
            return f"{function}{call.line_entry.file.fullpath}:{call.line_entry.line}"
        return f"{function}({call.module.file.fullpath})" if call.module.IsValid() else function

    def evaluate(self, expression: str) -> int:
        if not expression:
            raise PallocError("expected an expression for a pointer or an address")
        scope = self._frame if self._frame.IsValid() else self._target
        value = scope.EvaluateExpression(expression)
        if value.error.Fail():
            raise PallocError(value.error.GetCString().strip())
        if value.type.IsReferenceType():
            value = value.Dereference()
        flags = value.type.GetCanonicalType().GetTypeFlags()
        if flags & lldb.eTypeIsArray:
            return self.evaluate(f"&({expression})")
        if not flags & (lldb.eTypeIsPointer | lldb.eTypeIsInteger):
            name = value.type.name
            raise PallocError(f"expected a pointer or an address, not a value of type {name}")
        return int(value.GetValueAsUnsigned())


def _lines(target: LldbTarget, name: str, argument: str) -> Iterable[str]:
    if name == "object":
        return commands.object_lines(target, commands.find_heaps(target), target.evaluate(argument))
    if name == "refs":
        return commands.refs_lines(commands.find_heaps(target), target.evaluate(argument))
    if name == "heap":
        if argument:
            raise PallocError("'palloc heap' takes no argument")
        return commands.heap_lines(commands.find_heaps(target))
    if name:
        raise PallocError(f"'{name}' is not one of object, heap and refs")
    return [USAGE]


def palloc(_debugger: Any, command: str, context: Any, result: Any, _globals: Any) -> None:
    name, _, argument = command.strip().partition(" ")
    try:
        for line in _lines(LldbTarget(context), name, argument.strip()):
            result.AppendMessage(line)
    except PallocError as error:
        result.SetError(f"palloc: {error}")


palloc.__doc__ = USAGE


def __lldb_init_module(debugger: Any, _globals: Any) -> None:
    debugger.HandleCommand(f"command script add --overwrite --function {__name__}.palloc palloc")
