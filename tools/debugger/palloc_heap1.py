"""Reads PALLOC1's trees and bitmaps, as runtime/palloc1/inspect.c does."""

from typing import Iterator, Optional

from palloc_layout import Heap, HeapObject

CHUNK_BYTES = 8  # of `used`, which as many bytes of `starts` follow


class Heap1(Heap):
    name = "PALLOC1"
    class_heading = "up to"
    unclassed_name = "large"

    def _threads(self) -> Iterator[int]:
        return self.layout.chain(self.layout.variable("threads"), "thread.next")

    def _pages(self, thread: int, address: Optional[int] = None) -> Iterator[int]:
        """All the thread's page records, or the one that holds the address."""
        member = self.layout.member
        pending, seen = [member(thread, "thread.root")], {0}
        while pending:
            page = pending.pop()
            if page in seen:  # also when the process stopped in the middle of a rotation
                continue
            seen.add(page)
            if address is None:
                pending += member(page, "page.higher"), member(page, "page.lower")
                yield page
            elif address < member(page, "page.base"):
                pending.append(member(page, "page.lower"))
            elif address >= member(page, "page.base") + member(page, "page.length"):
                pending.append(member(page, "page.higher"))
            else:
                yield page

    def _locate(self, address: int) -> Optional[tuple[int, int]]:
        return next(((t, page) for t in self._threads() for page in self._pages(t, address)), None)

    def _bitmaps(self, page: int) -> tuple[str, str]:
        """The `used` and `starts` bits, as one character per word."""
        layout = self.layout
        offset, size = layout.entry("page.chunks")
        data = layout.read(page + offset, size)
        values = [layout.decode(data[i:i + CHUNK_BYTES]) for i in range(0, size, CHUNK_BYTES)]
        used, starts = ("".join(f"{bits:064b}"[::-1] for bits in values[i::2]) for i in (0, 1))
        return used, starts

    def _words_for(self, size: int) -> int:
        return -(-(size + self.layout["header_size"]) // self.layout["word"])

    def _small(self, base: int, header: int, words: int, is_used: bool) -> HeapObject:
        retired = self.layout["header_retired"]
        size = header & ~retired
        is_sound = self._words_for(size) == words if is_used else size != 0
        size_class = 1 << (words * self.layout["word"] - 1).bit_length()
        is_live = is_used and not (is_sound and header & retired)
        return HeapObject(base, size if is_sound else None, is_live, size_class)

    @staticmethod
    def _words_in(used: str, starts: str, first: int) -> int:
        next_start = starts.find("1", first + 1)  # the word past the page is always one
        next_free = used.find("0", first, next_start)
        return (next_start if next_free < 0 else next_free) - first

    def _find_small(self, page: int, address: int) -> Optional[HeapObject]:
        layout = self.layout
        page_base = layout.member(page, "page.base")
        if address - page_base >= layout["page_size"]:
            return None
        word = (address - page_base) // layout["word"]
        used, starts = self._bitmaps(page)
        first = starts.rfind("1", 0, word + 1)
        if first <= 0:
            return None
        base = page_base + first * layout["word"]
        header = layout.integer(base - layout["header_size"], layout["header_size"])
        is_used = used[first] == "1"
        if is_used:
            words = self._words_in(used, starts, first)
        else:
            words = self._words_for(header & ~layout["header_retired"])
        return self._small(base, header, words, is_used) if word - first < words else None

    def _large(self, page: int, is_live: bool) -> HeapObject:
        member = self.layout.member
        return HeapObject(member(page, "page.base"), member(page, "page.size"), is_live, 0)

    def find(self, address: int) -> Optional[HeapObject]:
        layout = self.layout
        place = self._locate(address)
        if not place:
            return None
        page = place[1]
        kind = layout.member(page, "page.kind")
        is_free = kind == layout["kind_free"]
        shown = layout.member(page, "page.former_kind") if is_free else kind
        if shown == layout["kind_small"]:
            return self._find_small(page, address)
        if shown not in (layout["kind_large"], layout["kind_retired"]):
            return None
        found = self._large(page, kind == layout["kind_large"])
        return None if is_free and address - found.base > (found.size or 0) else found

    def _live_in(self, page: int) -> Iterator[HeapObject]:
        layout = self.layout
        word, header_size = layout["word"], layout["header_size"]
        page_base = layout.member(page, "page.base")
        memory = layout.read(page_base, layout["page_size"])
        used, starts = self._bitmaps(page)
        first = used.find("1", 1)
        while 0 < first < len(memory) // word:
            words, offset = self._words_in(used, starts, first), first * word
            header = layout.decode(memory[offset - header_size:offset])
            found = self._small(page_base + offset, header, words, True)
            if found.is_live:
                yield found
            first = used.find("1", first + max(words, 1))

    def live_objects(self) -> Iterator[HeapObject]:
        for thread in self._threads():
            for page in self._pages(thread):
                kind = self.layout.member(page, "page.kind")
                if kind == self.layout["kind_small"]:
                    yield from self._live_in(page)
                elif kind == self.layout["kind_large"]:
                    yield self._large(page, True)

    def describe_class(self, found: HeapObject) -> str:
        if not found.size_class:
            return "large, in a run of pages"
        if found.size is None:
            return "small"
        return f"small, {self._words_for(found.size)} x {self.layout['word']}-byte word"

    def describe_owner(self, found: HeapObject) -> str:
        place = self._locate(found.base)
        role = self.layout.member(place[0], "thread.role") if place else None
        if place and role == self.layout["role_thread"]:
            return f"thread {self.layout.member(place[0], 'thread.id')}"
        if place and role == self.layout["role_pool"]:
            return f"pool {place[0]:#x}"
        return "none (its thread has exited)"
