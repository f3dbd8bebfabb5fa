/* The patterns that the room table is painted from, and the ways to take much of its paint off. */
#include "room/room.h"

#include "os/memory.h"

/* As palloc_entry_for, as a constant, and for a room that may be negative. */
#define ENTRY_FOR(room)                                                                            \
  ((room) <= 0                   ? 0                                                               \
   : (room) <= PALLOC_EXACT_ROOM ? (room) & PALLOC_FULL_ENTRY                                      \
   : (room) < PALLOC_MOST_ROOM                                                                     \
       ? (PALLOC_EXACT_ROOM + ((room) - PALLOC_EXACT_ROOM) / PALLOC_UNIT) & PALLOC_FULL_ENTRY      \
       : PALLOC_FULL_ENTRY)
#define ENTRIES_4(room)                                                                            \
  ENTRY_FOR(room), ENTRY_FOR((room) - 8), ENTRY_FOR((room) - 16), ENTRY_FOR((room) - 24)
#define ENTRIES_16(room)                                                                           \
  ENTRIES_4(room), ENTRIES_4((room) - 32), ENTRIES_4((room) - 64), ENTRIES_4((room) - 96)
#define ENTRIES_64(room)                                                                           \
  ENTRIES_16(room), ENTRIES_16((room) - 128), ENTRIES_16((room) - 256), ENTRIES_16((room) - 384)
#define ENTRIES_320(room)                                                                          \
  ENTRIES_64(room), ENTRIES_64((room) - 512), ENTRIES_64((room) - 1024),                           \
      ENTRIES_64((room) - 1536), ENTRIES_64((room) - 2048)
#define ROW(remainder) {ENTRIES_320(ROOM_LONGEST_PATTERN + (remainder))}

_Alignas(64) const uint8_t palloc_room_patterns[PALLOC_UNIT][ROOM_PATTERN_LENGTH] = {
    ROW(0), ROW(1), ROW(2), ROW(3), ROW(4), ROW(5), ROW(6), ROW(7)};

void room_clear_many(uint8_t *entries, size_t count) {
  if (count > ROOM_MOST_WRITTEN_BLANKS) {
    uint8_t *low = (uint8_t *)align_up((uintptr_t)entries, os_page_size());
    uint8_t *high = (uint8_t *)align_down((uintptr_t)entries + count, os_page_size());
    if (os_purge(low, high - low)) {
      memset(high, 0, entries + count - high);
      count = low - entries;
    }
  }
  memset(entries, 0, count);
}

/* A chunk that reaches outside the range keeps its mark. */
void room_clear_marked(uintptr_t from, uintptr_t to) {
  uint8_t *table = room_table();
  uint8_t *mark = room_mark(table, from), *end = room_mark(table, to - 1) + 1;
  room_fence();
  for (; (mark = memchr(mark, true, end - mark)); mark++) {
    uintptr_t chunk = (mark - room_mark(table, 0)) * ROOM_CHUNK;
    uintptr_t low = larger(chunk, from), high = smaller(chunk + ROOM_CHUNK, to);
    if (high - low == ROOM_CHUNK)
      store_relaxed(*mark, false);
    room_clear_many(table + low / PALLOC_UNIT, room_units(low, high));
  }
}

void room_give_back(uintptr_t from, uintptr_t to) {
  size_t span = os_page_size() * PALLOC_UNIT;
  uintptr_t low = align_up(from, span), high = align_down(to, span);
  if (low < high)
    os_purge(room_table() + low / PALLOC_UNIT, (high - low) / PALLOC_UNIT);
}

typedef uint8_t stride_of_entries __attribute__((vector_size(ROOM_STRIDE), aligned(1)));
typedef uint8_t word_of_entries __attribute__((vector_size(sizeof(uint64_t))));

/* The entries that may vouch for an address, its own included. */
#define ENTRIES_IN_REACH (PALLOC_MOST_ROOM / PALLOC_UNIT + 1)
_Static_assert(ENTRIES_IN_REACH % ROOM_STRIDE == 0, "whole strides");

static bool any_is_above(const uint8_t *entries, const uint8_t *bounds) {
  stride_of_entries within = ~(stride_of_entries){0};
#pragma GCC unroll 9
  for (size_t i = 0; i < ENTRIES_IN_REACH; i += ROOM_STRIDE)
    within &= (stride_of_entries)(*(const stride_of_entries *)(entries + i) <=
                                  *(const stride_of_entries *)(bounds + i));
  uint64_t halves[2];
  memcpy(halves, &within, sizeof halves);
  return ~(halves[0] & halves[1]);
}

static inline void lower_word(uint64_t *word, uint64_t bounds) {
  for (uint64_t old = load_relaxed(*word);;) {
    uint64_t above = (uint64_t)((word_of_entries)old > (word_of_entries)bounds);
    uint64_t lowered = (old & ~above) | (bounds & above);
    if (above && __libc_single_threaded)
      store_relaxed(*word, lowered);
    else if (above && !cas_relaxed(*word, &old, lowered))
      continue;
    return;
  }
}

void room_lower_before(uintptr_t limit) {
  if (limit < ROOM_LONGEST_PATTERN) { /* The table starts here. */
    room_clear(0, limit + 1);
    return;
  }
  uint8_t *last = room_table() + limit / PALLOC_UNIT, *first = last + 1 - ENTRIES_IN_REACH;
  const uint8_t *bounds = room_pattern(PALLOC_MOST_ROOM + limit % PALLOC_UNIT);
  room_fence();
  if (!any_is_above(first, bounds))
    return;
  for (ptrdiff_t i = -((uintptr_t)first % sizeof(uint64_t)); first + i <= last;
       i += sizeof(uint64_t)) {
    uint64_t word;
    memcpy(&word, bounds + i, sizeof word);
    size_t left = last - (first + i);
    if (left < sizeof word - 1)
      word |= UINT64_MAX << 8 * (left + 1);
    lower_word((uint64_t *)(first + i), word);
  }
}
