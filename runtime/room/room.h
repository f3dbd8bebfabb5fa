/* Reads and paints the room table, which abi.h describes.
 *
 * Whoever takes room away must lower or clear the entries that vouch for it. Painting is optional.
 */
#ifndef PALLOC_ROOM_ROOM_H
#define PALLOC_ROOM_ROOM_H

#include "os/basics.h"
#include "room/abi.h"

#include <string.h>
#include <sys/single_threaded.h>

#define ROOM_ADDRESS_LIMIT ((uintptr_t)1 << PALLOC_ROOM_ADDRESS_BITS)

/* What is not painted as it begins is painted on demand, a *chunk* at a time. After the entries,
 * the table has a *mark* for each chunk, a byte, with which its owner can tell where that was.
 * Before them it has a page that ends with the readers' mask. */
#define ROOM_CHUNK (4 * KIB)
#define ROOM_ENTRY_COUNT (ROOM_ADDRESS_LIMIT / PALLOC_UNIT)
#define ROOM_HEAD (4 * KIB)
#define ROOM_TABLE_SIZE (ROOM_HEAD + ROOM_ENTRY_COUNT + ROOM_ADDRESS_LIMIT / ROOM_CHUNK)

/* NULL while there is no table. Written under the loader's lock. */
extern INTERNAL uint8_t *palloc_room_table;

/* Call it once at most, before the first view is added. False if there is to be no table. */
bool room_reserve(void);

/* Unmaps the table for good, but for a blank start. No other thread may exist, as it could be about
 * to use an entry. */
void room_give_up(void);

/* Points the view at the table, if there is one. */
void room_add_view(struct palloc_room_view *view);
void room_remove_view(struct palloc_room_view *view);

static inline uint8_t *room_table(void) {
#ifdef __x86_64__
  return load_relaxed(palloc_room_table);
#else
  return NULL;
#endif
}

static inline uint8_t *room_mark(uint8_t *table, uintptr_t p) {
  return table + ROOM_ENTRY_COUNT + p / ROOM_CHUNK;
}

/* How many units [from, to) touches. */
static inline size_t room_units(uintptr_t from, uintptr_t to) {
  return (to + PALLOC_UNIT - 1) / PALLOC_UNIT - from / PALLOC_UNIT;
}

/* Painting on demand races with whoever takes the room away. The painter paints, fences, and looks
 * again. The other makes its change first, and fences before it reads entries or marks. */
static inline void room_fence(void) {
  if (__libc_single_threaded)
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
  else
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

/* A row for each remainder of a size. Its entries count down to zero, and stay there. */
#define ROOM_PATTERN_UNITS 288
#define ROOM_PATTERN_LENGTH 320
#define ROOM_LONGEST_PATTERN (ROOM_PATTERN_UNITS * PALLOC_UNIT)
extern INTERNAL const uint8_t palloc_room_patterns[PALLOC_UNIT][ROOM_PATTERN_LENGTH];

/* The entries of an object of this size, which is at most ROOM_LONGEST_PATTERN. */
static inline const uint8_t *room_pattern(size_t size) {
  return &palloc_room_patterns[size % PALLOC_UNIT][ROOM_PATTERN_UNITS - size / PALLOC_UNIT];
}

#define ROOM_STRIDE 16

/* These write `count` entries and no other, and call nothing. With a `step` of 0 the source is
 * ROOM_STRIDE equal entries, and otherwise the step is 1. The first takes at least a stride. */
static ALWAYS_INLINE void room_copy_many(uint8_t *entries, const uint8_t *source, size_t step,
                                         size_t count) {
  size_t last = count - ROOM_STRIDE;
  for (size_t i = 0; i < last; i += ROOM_STRIDE) {
    __builtin_memcpy(entries + i, source + i * step, ROOM_STRIDE);
    __asm__("" : "+r"(i)); /* or the loop becomes a call */
  }
  __builtin_memcpy(entries + last, source + last * step, ROOM_STRIDE);
}

/* A macro, since a width that is no constant would make calls in an unoptimised build. */
#define ROOM_COPY_ENDS(entries, source, step, count, width)                                        \
  do {                                                                                             \
    __builtin_memcpy(entries, source, width);                                                      \
    __builtin_memcpy((entries) + (count) - (width), (source) + ((count) - (width)) * (step),       \
                     width);                                                                       \
  } while (0)

static ALWAYS_INLINE void room_copy(uint8_t *entries, const uint8_t *source, size_t step,
                                    size_t count) {
  if (count < 4) {
    if (count) {
      entries[0] = source[0];
      entries[count / 2] = source[count / 2 * step];
      entries[count - 1] = source[(count - 1) * step];
    }
  } else if (count <= 8) {
    ROOM_COPY_ENDS(entries, source, step, count, 4);
  } else if (count <= ROOM_STRIDE) {
    ROOM_COPY_ENDS(entries, source, step, count, 8);
  } else {
    room_copy_many(entries, source, step, count);
  }
}

#define ROOM_BLANKS ((const uint8_t[ROOM_STRIDE]){0})

/* Lets the units that [from, to) touches vouch for all up to `end`. `from` starts a unit, and `end`
 * is not below `to`. It calls nothing. */
static ALWAYS_INLINE void room_paint_part(uint8_t *table, uintptr_t from, uintptr_t to,
                                          uintptr_t end) {
  uint8_t *entries = table + from / PALLOC_UNIT;
  size_t count = room_units(from, to), room = end - from;
  if (unlikely(room > ROOM_LONGEST_PATTERN)) {
    size_t full = smaller(count, (room - PALLOC_MOST_ROOM) / PALLOC_UNIT);
    room_copy(entries, room_pattern(ROOM_LONGEST_PATTERN), 0, full);
    if (full == count)
      return;
    entries += full;
    count -= full;
    room -= full * PALLOC_UNIT;
  }
  room_copy(entries, room_pattern(room), 1, count);
}

/* Paints all units of the object [base, end), which starts on a unit. */
static inline void room_paint(uintptr_t base, uintptr_t end) {
  uint8_t *table = room_table();
  if (table && end <= ROOM_ADDRESS_LIMIT)
    room_paint_part(table, base, end, end);
}

/* Above this many entries, clearing gives whole pages back and touches none of them. */
#define ROOM_MOST_WRITTEN_BLANKS (64 * KIB)
INTERNAL void room_clear_many(uint8_t *entries, size_t count);

/* Clears the entries of all units that [from, to) touches. */
static inline void room_clear(uintptr_t from, uintptr_t to) {
  uint8_t *table = room_table();
  if (!table || from >= to || to > ROOM_ADDRESS_LIMIT)
    return;
  size_t count = room_units(from, to);
  if (count <= 4 * ROOM_STRIDE)
    room_copy(table + from / PALLOC_UNIT, ROOM_BLANKS, 0, count);
  else
    room_clear_many(table + from / PALLOC_UNIT, count);
}

/* The rest needs a table. */

/* As room_clear, for memory whose painted chunks are all marked. It touches no other entries. */
void room_clear_marked(uintptr_t from, uintptr_t to);

/* Gives back the pages of the table that describe nothing but [from, to). */
void room_give_back(uintptr_t from, uintptr_t to);

/* Lowers every entry up to that of `limit` which vouches for `limit`. It never raises one, whatever
 * other threads do to them. */
void room_lower_before(uintptr_t limit);

#endif
