"""Reads the runtime's layout descriptor, and memory as it describes. Knows no debugger."""

from abc import ABC, abstractmethod
from typing import Iterator, Literal, NamedTuple, Optional, Protocol

SECTION = "palloc_layout"
MAGIC = b"PALLOC\0L"
KNOWN_VERSIONS = (1, 2)
HEADER_SIZE = 24
NAME_SIZE = 32
MAX_ENTRIES = 1000


class PallocError(Exception):
    """A failure that the user should see as one line."""


class Unreadable(PallocError):
    def __init__(self, address: int) -> None:
        super().__init__(f"cannot read the memory at {address:#x}")


class Target(Protocol):
    """What each debugger provides."""

    def read(self, address: int, size: int) -> bytes:
        """Raises Unreadable."""

    def descriptors(self) -> list[int]:
        """The address of SECTION in each module. Raises PallocError if there is no process."""

    def describe_call(self, return_address: int) -> str:
        """The calling function and its line, as far as they are known."""


class Layout:
    """One copy of the runtime: see runtime/descriptor/descriptor.h."""

    def __init__(self, target: Target, address: int) -> None:
        self.read = target.read
        header = self.read(address, HEADER_SIZE)
        self.order: Literal["little", "big"] = "little" if header[8] else "big"
        self.pointer_size = self.decode(header[8:12])
        if not header.startswith(MAGIC) or self.pointer_size not in (4, 8):
            raise PallocError(f"the Palloc layout descriptor at {address:#x} is damaged")
        version = self.decode(header[12:16])
        if version not in KNOWN_VERSIONS:
            raise PallocError(
                f"the Palloc heap has layout version {version}, and these commands know only "
                f"up to {max(KNOWN_VERSIONS)}: load those that came with the program's Palloc"
            )
        self.heap_number = self.decode(header[16:24])
        self._entries: dict[str, tuple[int, int]] = {}
        entry_size = NAME_SIZE + 2 * self.pointer_size
        for index in range(MAX_ENTRIES):
            entry = self.read(address + HEADER_SIZE + index * entry_size, entry_size)
            name = entry[:NAME_SIZE].rstrip(b"\0").decode(errors="replace")
            if not name:
                break
            value, size = entry[NAME_SIZE:-self.pointer_size], entry[-self.pointer_size:]
            self._entries[name] = self.decode(value), self.decode(size)

    def decode(self, data: bytes) -> int:
        return int.from_bytes(data, self.order)

    def integer(self, address: int, size: int) -> int:
        return self.decode(self.read(address, size))

    def entry(self, name: str) -> tuple[int, int]:
        if name not in self._entries:
            raise PallocError(f"the Palloc layout descriptor is damaged: it has no '{name}'")
        return self._entries[name]

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def __getitem__(self, name: str) -> int:
        """A constant, a variable's address or a member's offset."""
        return self.entry(name)[0]

    def variable(self, name: str) -> int:
        return self.integer(*self.entry(name))

    def member(self, structure: int, name: str) -> int:
        offset, size = self.entry(name)
        return self.integer(structure + offset, size)

    def pointer_at(self, array: int, index: int) -> int:
        """An element of an array of pointers; 0 if the array is null."""
        return array and self.integer(array + index * self.pointer_size, self.pointer_size)

    def chain(self, first: int, link: str) -> Iterator[int]:
        """Follows a linked list, even one that damage has made circular."""
        seen = set()
        while first and first not in seen:
            seen.add(first)
            yield first
            first = self.member(first, link)


class HeapObject(NamedTuple):
    base: int
    size: Optional[int]  # None if a freed or damaged object has lost it
    is_live: bool
    size_class: int  # in bytes; 0 for an object with pages of its own


class Heap(ABC):
    """What the commands ask of either heap."""

    name: str
    class_heading: str
    unclassed_name: str

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    @abstractmethod
    def find(self, address: int) -> Optional[HeapObject]:
        """The live or freed object whose storage holds the address, padding included."""

    def history_cell(self, found: HeapObject) -> int:
        """Where the numbers of the object's recorded events are; 0 if it has no such place."""
        return 0

    @abstractmethod
    def live_objects(self) -> Iterator[HeapObject]:
        """In no particular order."""

    @abstractmethod
    def describe_class(self, found: HeapObject) -> str:
        """How the object is stored."""

    @abstractmethod
    def describe_owner(self, found: HeapObject) -> str:
        """Whose part of the heap the object is in."""
