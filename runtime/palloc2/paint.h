/* Keeps the room table true for heap objects.
 *
 * All entries of a slot that is not live are 0, and so are those past a live object's end. An
 * object's *head* is painted as it is allocated. The rest is painted on demand, and its chunks are
 * marked, so that a large object costs the table only as much as checked code has asked for.
 * Whoever takes room away writes the trailer first. */
#ifndef PALLOC_PALLOC2_PAINT_H
#define PALLOC_PALLOC2_PAINT_H

#include "palloc2/classes.h"
#include "room/room.h"

#define PAINTED_HEAD KIB

/* Up to this size, clearing all entries is quicker than a look at the marks. */
#define MAX_WHOLLY_CLEARED (2 * KIB + CLASS_PAD)

_Static_assert(PAINTED_HEAD + PALLOC_MOST_ROOM <= ROOM_LONGEST_PATTERN, "a head is one pattern");

/* Three stores, which may overlap, serve slots of a range of sizes with no branch among them. A
 * slot has two entries for each quantum. */
#define MAX_NARROW_QUANTA 3
#define MAX_WIDE_QUANTA 12

static ALWAYS_INLINE void copy_thirds(uint8_t *entries, const uint8_t *source, size_t step,
                                      size_t quanta, size_t width) {
  size_t middle = quanta - width / 2;
  __builtin_memcpy(entries, source, width);
  __builtin_memcpy(entries + middle, source + middle * step, width);
  __builtin_memcpy(entries + 2 * middle, source + 2 * middle * step, width);
}

static ALWAYS_INLINE void paint_head(uint8_t *table, uintptr_t base, size_t size) {
  uint8_t *entries = table + base / PALLOC_UNIT;
  size_t quanta = (size + PALLOC_TRAILER_SIZE - 1) / CLASS_QUANTUM + 1;
  if (quanta <= MAX_NARROW_QUANTA)
    copy_thirds(entries, room_pattern(size), 1, quanta, sizeof(uint16_t));
  else if (likely(quanta <= MAX_WIDE_QUANTA))
    copy_thirds(entries, room_pattern(size), 1, quanta, sizeof(uint64_t));
  else
    room_copy_many(entries, room_pattern(smaller(size, ROOM_LONGEST_PATTERN)), 1,
                   smaller(2 * quanta, PAINTED_HEAD / PALLOC_UNIT));
}

/* For a slot of up to MAX_WHOLLY_CLEARED bytes. */
static ALWAYS_INLINE void clear_small_slot(uint8_t *table, uintptr_t base, size_t trailer_offset) {
  uint8_t *entries = table + base / PALLOC_UNIT;
  size_t quanta = trailer_offset / CLASS_QUANTUM + 1;
  if (quanta <= MAX_NARROW_QUANTA)
    copy_thirds(entries, ROOM_BLANKS, 0, quanta, sizeof(uint16_t));
  else if (likely(quanta <= MAX_WIDE_QUANTA))
    copy_thirds(entries, ROOM_BLANKS, 0, quanta, sizeof(uint64_t));
  else
    room_copy_many(entries, ROOM_BLANKS, 0, 2 * quanta);
}

/* A huge object needs no marks, since its pages of the table are its own, and go back with it. */
static inline bool needs_marks(uintptr_t base, uintptr_t to) {
  return to > base + PAINTED_HEAD && base < HUGE_START;
}

/* Marks of several threads' objects share a cache line, so it is written only if need be. */
static inline void keep_marked(uint8_t *table, uintptr_t p) {
  if (unlikely(!load_relaxed(*room_mark(table, p))))
    store_relaxed(*room_mark(table, p), true);
}

/* Paints the start of [from, end), a usable part of the object at `base` that the caller owns. */
static ALWAYS_INLINE void paint_own_part(uint8_t *table, uintptr_t base, uintptr_t from,
                                         uintptr_t end) {
  from = align_down(from, PALLOC_UNIT);
  uintptr_t to = smaller(end, from + PALLOC_MOST_ROOM + PALLOC_UNIT);
  if (needs_marks(base, to)) {
    keep_marked(table, from);
    keep_marked(table, to - 1);
  }
  room_paint_part(table, from, to, end);
}

/* These need a table. */

INTERNAL void palloc2_clear_large_part(uintptr_t base, uintptr_t from, uintptr_t to);

/* Clears the entries of all units that [from, to) touches, in the object or slot at `base`. */
static ALWAYS_INLINE void clear_part(uintptr_t base, uintptr_t from, uintptr_t to) {
  if (likely(to <= from + MAX_WHOLLY_CLEARED))
    room_copy(room_table() + from / PALLOC_UNIT, ROOM_BLANKS, 0, room_units(from, to));
  else
    palloc2_clear_large_part(base, from, to);
}

/* The object at `base`, which has no poison in it, now ends earlier. */
void palloc2_lower_end(uintptr_t base, uintptr_t old_end, uintptr_t end);

/* Says that the program runs on the heap near p. Checked code paints its variables there, and
 * leaves no marks. */
void palloc2_expect_variables(uintptr_t p);

#endif
