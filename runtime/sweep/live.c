/* Reads most objects in place. A slot that is in use stays mapped, since only a sweep makes it free
 * again. But a program may protect the pages that an object has to itself. */
#include "sweep/live.h"

#include "palloc2/huge.h"
#include "palloc2/threads.h"
#include "sweep/reader.h"

#define MAX_TINY_SLOT_SIZE (BLOCK_WORDS * sizeof(uintptr_t))

/* Above any object's size if the slot has no live one. */
static size_t live_size(uintptr_t slot, size_t slot_size) {
  return (load_relaxed(*trailer_of(slot, slot_size)) & ~TRAILER_DIVERTED) - slot;
}

static void scan_slot(struct candidates *candidates, uintptr_t slot, size_t slot_size) {
  size_t page = os_page_size();
  /* A page-aligned object has even its trailer's page to itself. */
  if (align_down(slot_size, page) == slot_size) {
    reader_scan(candidates, slot, (uintptr_t)trailer_of(slot, slot_size));
    return;
  }
  size_t size = live_size(slot, slot_size);
  if (size >= slot_size)
    return;
  uintptr_t end = slot + size, own_start = align_up(slot, page), own_end = align_down(end, page);
  if (own_start >= own_end) {
    candidates_strike_range(candidates, slot, end);
    return;
  }
  candidates_strike_range(candidates, slot, own_start);
  reader_scan(candidates, own_start, own_end);
  candidates_strike_range(candidates, own_end, end);
}

typedef uintptr_t word_pair __attribute__((vector_size(16), aligned(sizeof(uintptr_t))));

/* `used` has a bit for each slot from `first` on. Each is copied whole, so that no branch depends
 * on an object's size, and the next copy covers what lies past the object. */
static void scan_tiny_slots(struct candidates *candidates, uintptr_t first, uint64_t used,
                            size_t slot_size) {
  size_t length = candidates->batch_length, work = 0;
  for (; used; used &= used - 1, work += slot_size) {
    uintptr_t slot = first + (unsigned)__builtin_ctzll(used) * slot_size;
    __builtin_prefetch((const char *)slot + READ_AHEAD);
    size_t size = live_size(slot, slot_size);
    if (size >= slot_size)
      continue;
    word_pair *copy = (word_pair *)(candidates->batch + length);
    for (uintptr_t pair = slot; pair < slot + slot_size; pair += sizeof *copy)
      *copy++ = *(const volatile word_pair *)pair;
    length += size / sizeof(uintptr_t);
    if (length >= BATCH_WORDS) {
      candidates_strike_batch(candidates, length);
      length = 0;
    }
  }
  candidates->batch_length = length;
  candidates->work += work;
}

static void scan_superpage(struct candidates *candidates, const struct zone *zone,
                           const struct superpage *superpage) {
  size_t slot_size = zone->slot_size;
  for (unsigned word = 0; word < words_in_bitmap(zone); word++) {
    uintptr_t first = superpage->base + word * WORD_BITS * slot_size;
    uint64_t unused = load_relaxed(superpage->free[word]) | load_relaxed(superpage->remote[word]) |
                      held_slots(superpage, word);
    uint64_t used = ~unused & full_word(zone);
    if (slot_size <= MAX_TINY_SLOT_SIZE) {
      scan_tiny_slots(candidates, first, used, slot_size);
      continue;
    }
    for (uint64_t left = used; left; left &= left - 1)
      __builtin_prefetch(
          trailer_of(first + (unsigned)__builtin_ctzll(left) * slot_size, slot_size));
    for (; used; used &= used - 1)
      scan_slot(candidates, first + (unsigned)__builtin_ctzll(used) * slot_size, slot_size);
  }
}

void live_scan(struct candidates *candidates) {
  for (const struct zone *zone = palloc2_zones; zone < palloc2_zones + CLASS_COUNT; zone++) {
    for (size_t position = 0; position < load_acquire(zone->superpage_count); position++) {
      /* An empty superpage is unmapped only in a freeze, which waits for this stay to end. */
      struct stay stay = enter_heap(false);
      const struct superpage *superpage = nth_superpage(zone, position);
      if (owner_of(superpage))
        scan_superpage(candidates, zone, superpage);
      leave_heap(stay);
    }
  }
  for (uintptr_t base = palloc2_huge_next(HUGE_START); base; base = palloc2_huge_next(base + 1)) {
    struct heap_object object = heap_find_live(base);
    if (object.base)
      reader_scan(candidates, base, base + object.size);
  }
}
