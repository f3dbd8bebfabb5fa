"""Reads PALLOC2's zones and trailers, as runtime/palloc2/inspect.c does."""

from typing import Iterator, NamedTuple, Optional

from palloc_layout import Heap, HeapObject, Layout

# Up to this slot size, one read of a superpage is quicker than a read of each trailer.
MAX_BULK_SLOT = 4096


class Zone(NamedTuple):
    address: int
    slot_size: int
    superpage_bytes: int
    numbers: range  # of its superpages, counted from address 0


class Heap2(Heap):
    name = "PALLOC2"
    class_heading = "slot size"
    unclassed_name = "huge"

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._has_spares = "has_spares" in layout and layout.integer(layout["has_spares"], 1) != 0

    def _zone(self, size_class: int) -> Zone:
        layout = self.layout
        zone = layout["zones"] + size_class * layout["zone_size"]
        slot_size = layout.member(zone, "zone.slot_size")
        first = layout.member(zone, "zone.first_far") - layout["near_headers"]
        numbers = range(first, first + layout.member(zone, "zone.superpage_count"))
        return Zone(zone, slot_size, slot_size << layout.member(zone, "zone.slot_shift"), numbers)

    def _header(self, zone: Zone, number: int) -> int:
        layout = self.layout
        is_near = number - zone.numbers.start < layout["near_headers"]
        bias = layout.member(zone.address, "zone.near_bias" if is_near else "zone.far_bias")
        return (bias + number * layout["superpage_size"]) % (1 << 8 * layout.pointer_size)

    def _owner(self, header: int) -> int:
        return self.layout.member(header, "superpage.owner") & ~self.layout["owner_flags"]

    def _superpage_at(self, address: int) -> Optional[tuple[Zone, int]]:
        size_class = (address - self.layout["heap_start"]) >> self.layout["zone_shift"]
        if not 0 <= size_class < self.layout["class_count"]:
            return None
        zone = self._zone(size_class)
        if not zone.numbers or address // zone.superpage_bytes not in zone.numbers:
            return None
        return zone, self._header(zone, address // zone.superpage_bytes)

    def _true_end(self, place: int) -> int:
        """For the trailer at this address: 0 unless its object has had a spare tail."""
        layout = self.layout
        if not self._has_spares:
            return 0
        zone, rest = divmod(place, 1 << layout["zone_shift"])
        number, offset = divmod(rest, 1 << layout["leaf_shift"])
        leaves = layout.pointer_at(layout["true_ends"], zone % layout["zone_count"])
        return layout.pointer_at(layout.pointer_at(leaves, number),
                                 offset >> layout["granule_shift"])

    def _object(self, base: int, trailer: int, slot_size: int) -> Optional[HeapObject]:
        layout = self.layout
        if slot_size:
            capacity = slot_size - layout["trailer_size"]
            place = base + capacity
        else:
            capacity = layout["chunk_count"] << layout["chunk_shift"]
            place = self._chunk(base) + layout.entry("chunk.trailer")[0]
        trailer = self._true_end(place) or trailer & ~layout["trailer_flags"]
        if 0 <= trailer - base <= capacity:
            return HeapObject(base, trailer - base, True, slot_size)
        if 0 <= trailer - 1 <= capacity:
            return HeapObject(base, trailer - 1, False, slot_size)
        return HeapObject(base, None, True, slot_size) if trailer else None

    def _trailer(self, base: int, slot_size: int) -> int:
        size = self.layout["trailer_size"]
        return self.layout.integer(base + slot_size - size, size)

    def _chunk(self, address: int) -> int:
        """The chunk's entry, or 0."""
        layout = self.layout
        index = (address - layout["huge_start"]) >> layout["chunk_shift"]
        table = layout.variable("chunks") if 0 <= index < layout["chunk_count"] else 0
        return table and table + index * layout["chunk_size"]

    def _find_huge(self, address: int) -> Optional[HeapObject]:
        chunk = self._chunk(address)
        base = chunk and self.layout.member(chunk, "chunk.base")
        if not base:
            return None
        return self._object(base, self.layout.member(self._chunk(base), "chunk.trailer"), 0)

    def find(self, address: int) -> Optional[HeapObject]:
        place = self._superpage_at(address)
        if not place:
            return self._find_huge(address)
        zone, header = place
        base = address - address % zone.slot_size
        found = self._object(base, self._trailer(base, zone.slot_size), zone.slot_size)
        if not found and self.layout.member(header, "superpage.was_purged"):
            return HeapObject(base, None, False, zone.slot_size)
        return found

    def history_cell(self, found: HeapObject) -> int:
        layout = self.layout
        if not found.size_class or "cells" not in layout:
            return 0
        size_class = (found.base - layout["heap_start"]) >> layout["zone_shift"]
        leaves = layout.pointer_at(layout["cells"], size_class)
        number, index = divmod(found.base // found.size_class, layout["cells_per_leaf"])
        leaf = layout.pointer_at(leaves, number % layout["cell_leaves"])
        return leaf and leaf + index * layout["cell_size"]

    def _slots(self, zone: Zone, number: int) -> Iterator[Optional[HeapObject]]:
        start, size = number * zone.superpage_bytes, self.layout["trailer_size"]
        in_bulk = zone.slot_size <= MAX_BULK_SLOT
        memory = self.layout.read(start, zone.superpage_bytes) if in_bulk else b""
        for end in range(zone.slot_size, zone.superpage_bytes + 1, zone.slot_size):
            base = start + end - zone.slot_size
            if in_bulk:
                trailer = self.layout.decode(memory[end - size:end])
            else:
                trailer = self._trailer(base, zone.slot_size)
            yield self._object(base, trailer, zone.slot_size)

    def _huge_objects(self) -> Iterator[Optional[HeapObject]]:
        layout = self.layout
        table = layout.variable("chunks")
        if not table:
            return
        entries = layout.read(table, layout["chunk_count"] * layout["chunk_size"])
        offset, size = layout.entry("chunk.base")
        start, shift = layout["huge_start"], layout["chunk_shift"]
        for index, at in enumerate(range(offset, len(entries), layout["chunk_size"])):
            base = layout.decode(entries[at:at + size])
            if (base - start) >> shift == index:
                yield self._find_huge(base)

    def _all_objects(self) -> Iterator[Optional[HeapObject]]:
        for zone in map(self._zone, range(self.layout["class_count"])):
            for number in zone.numbers:
                if self._owner(self._header(zone, number)):  # or else it is empty
                    yield from self._slots(zone, number)
        yield from self._huge_objects()

    def live_objects(self) -> Iterator[HeapObject]:
        return (found for found in self._all_objects() if found and found.is_live)

    def describe_class(self, found: HeapObject) -> str:
        return f"{found.size_class}-byte slots" if found.size_class else "huge, in its own mapping"

    def describe_owner(self, found: HeapObject) -> str:
        place = self._superpage_at(found.base)
        if not place:
            return "none (huge objects have no owner)"
        owner = self._owner(place[1])
        if not owner:
            return "none (its superpage is empty)"
        thread = self.layout.member(owner, "thread.id")
        return f"thread {thread}" if thread else "none (its thread has exited)"
