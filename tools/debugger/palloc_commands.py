"""The commands' work and their text, for both debuggers. They only read memory."""

import struct
from collections import Counter
from typing import Iterator, Optional

from palloc_heap1 import Heap1
from palloc_heap2 import Heap2
from palloc_layout import Heap, HeapObject, Layout, PallocError, Target, Unreadable

MAX_STACK_DEPTH = 256
SCAN_BYTES = 1 << 20


def find_heaps(target: Target) -> list[Heap]:
    """A process may hold several copies of the runtime. The ones it does not use are empty."""
    heaps: list[Heap] = []
    for address in target.descriptors():
        layout = Layout(target, address)
        if layout.heap_number not in (1, 2):
            raise PallocError(f"these commands do not know the heap PALLOC{layout.heap_number}")
        heaps.append(Heap1(layout) if layout.heap_number == 1 else Heap2(layout))
    if not heaps:
        raise PallocError(
            "this process has no Palloc heap: build it with palloc-cc, link it with -lpalloc2 "
            "or -lpalloc1, or start it with palloc-run"
        )
    return heaps


def _find(heaps: list[Heap], address: int) -> Optional[tuple[Heap, HeapObject]]:
    return next(((heap, found) for heap in heaps if (found := heap.find(address))), None)


def extent(heaps: list[Heap], address: int) -> tuple[int, int]:
    """What palloc_object_base and palloc_object_size would return."""
    _, found = _find(heaps, address) or (None, None)
    if found and found.is_live and found.size is not None and address - found.base <= found.size:
        return found.base, found.size
    return 0, 0


def _event_lines(
    target: Target, layout: Layout, event: int, verb: str, thread: int = 0
) -> Iterator[str]:
    stack = layout.member(event, "event.stack")
    if not stack:
        return
    yield f"{verb} by thread {thread or layout.member(event, 'event.thread')}:"
    slot = stack + layout["stack.pcs"]
    bits = layout["frame_address_bits"] if "frame_address_bits" in layout else 64
    for index in range(min(layout.member(stack, "stack.depth"), MAX_STACK_DEPTH)):
        if index and not layout.pointer_at(slot, 0):  # another stack has the rest
            slot = layout.pointer_at(slot, 1)
        pc = layout.pointer_at(slot, 0)
        slot += layout.pointer_size
        library, address = divmod(pc, 1 << bits)
        place = "(in a library that has been unloaded)" if library else target.describe_call(pc)
        yield f"  #{index} {address:#x} {place}".rstrip()


def _numbered_lines(target: Target, layout: Layout, number: int, verb: str) -> Iterator[str]:
    thread = 0
    if "event_first_pair" in layout and number >= layout["event_first_pair"]:
        place, number = divmod(number, layout["event_pair_step"])
        thread = layout.integer(layout["event_threads"] + place * 4, 4)
    chunk, index = divmod(number, layout["events_per_chunk"])
    nodes = layout.pointer_at(layout["event_chunks"], chunk)
    event = nodes + index * layout["event_node_size"] + layout["event_node.event"]
    return _event_lines(target, layout, event, verb, thread)


def _history_lines(target: Target, heap: Heap, found: HeapObject) -> Iterator[str]:
    layout = heap.layout
    if cell := heap.history_cell(found):
        for verb in ("allocated", "freed"):
            if number := layout.member(cell, f"cell.{verb}"):
                yield from _numbered_lines(target, layout, number, verb)
        return
    buckets = layout.variable("history")
    if not buckets:
        yield "No stacks are recorded. PALLOC_OPTIONS=record_stacks=1 turns that on."
        return
    bucket = buckets + found.base % layout["history_buckets"] * layout.pointer_size
    for record in layout.chain(layout.integer(bucket, layout.pointer_size), "record.next"):
        allocated, freed = record + layout["record.allocated"], record + layout["record.freed"]
        # Pools record nothing, so the record may be that of an earlier object at this address.
        is_stale = found.is_live and layout.member(freed, "event.stack")
        if layout.member(record, "record.base") == found.base and not is_stale:
            yield from _event_lines(target, layout, allocated, "allocated")
            yield from _event_lines(target, layout, freed, "freed")


def _describe_offset(offset: int, size: Optional[int]) -> str:
    if size is None or offset < size:
        return str(offset)
    if offset == size:
        return f"{offset} (just past the end)"
    return f"{offset} (outside the object, {offset - size} after its end)"


def object_lines(target: Target, heaps: list[Heap], address: int) -> Iterator[str]:
    place = _find(heaps, address)
    if not place:
        yield f"{address:#x} is not in a heap object."
        return
    heap, found = place
    lost = "unknown (its record was overwritten)" if found.is_live else "unknown"
    yield f"base:   {found.base:#x}"
    yield f"size:   {lost if found.size is None else found.size}"
    yield f"offset: {_describe_offset(address - found.base, found.size)}"
    yield f"state:  {'live' if found.is_live else 'freed'}"
    yield f"class:  {heap.describe_class(found)}"
    yield f"owner:  {heap.describe_owner(found)}"
    yield from _history_lines(target, heap, found)


def _census_lines(heap: Heap) -> list[str]:
    """Nothing if the heap is empty."""
    counts: Counter[int] = Counter()
    sizes: Counter[int] = Counter()
    damaged = []
    for found in heap.live_objects():
        if found.size is None:
            damaged.append(f"The size of the object at {found.base:#x} was overwritten.")
        else:
            counts[found.size_class] += 1
            sizes[found.size_class] += found.size
    if not counts and not damaged:
        return []
    rows: list[tuple[object, object, object]] = [(heap.class_heading, "objects", "bytes")]
    for size_class in sorted(counts, key=lambda each: (each == 0, each)):
        rows.append((size_class or heap.unclassed_name, counts[size_class], sizes[size_class]))
    rows.append(("total", sum(counts.values()), sum(sizes.values())))
    table = ["{:>10} {:>12} {:>16}".format(*row) for row in rows]
    return [f"Live objects in {heap.name}, with their sizes as requested:", *table, *damaged]


def heap_lines(heaps: list[Heap]) -> list[str]:
    lines = [line for heap in heaps for line in _census_lines(heap)]
    return lines or [f"{heaps[0].name} has no live objects."]


def _pointers_in(layout: Layout, base: int, size: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """The object's aligned words, a stretch at a time, each with its offset."""
    order = "<" if layout.order == "little" else ">"
    code = "Q" if layout.pointer_size == 8 else "I"
    for offset in range(0, size - layout.pointer_size + 1, SCAN_BYTES):
        count = min(SCAN_BYTES, size - offset) // layout.pointer_size
        data = layout.read(base + offset, count * layout.pointer_size)
        yield offset, struct.unpack(f"{order}{count}{code}", data) if data.strip(b"\0") else ()


def refs_lines(heaps: list[Heap], address: int) -> Iterator[str]:
    place = _find(heaps, address)
    if not place:
        raise PallocError(f"{address:#x} is not in a heap object")
    low = place[1].base
    high = max(low + (place[1].size or 0), address if place[1].size is None else low)
    count = 0
    for heap in heaps:
        for holder in heap.live_objects():
            try:
                for start, words in _pointers_in(heap.layout, holder.base, holder.size or 0):
                    for index in [i for i, word in enumerate(words) if low <= word <= high]:
                        count += 1
                        offset = start + index * heap.layout.pointer_size
                        yield (
                            f"{holder.base:#x} (size {holder.size}) at offset {offset} "
                            f"points to offset {words[index] - low}"
                        )
            except Unreadable:
                yield f"{holder.base:#x} (size {holder.size}) cannot be read in full"
    yield f"{count} pointer{'' if count == 1 else 's'} to {low:#x} in live heap objects."
