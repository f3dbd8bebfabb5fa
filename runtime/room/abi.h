/* The room table, as checked code reads it. The pass and the stubs include this file.
 *
 * The table has one entry, a byte, for each *unit* of 8 addresses. The entry vouches for some
 * *room*: that many bytes from the unit's start on may be accessed, and lie in one object or in
 * memory without bounds. It may vouch for less than is true. So 0 is always safe, and only sends a
 * check to the slow path.
 *
 * All of it belongs to version 2: add to it, but change nothing. */
#ifndef PALLOC_ROOM_ABI_H
#define PALLOC_ROOM_ABI_H

#define PALLOC_ROOM_ADDRESS_BITS 47
#define PALLOC_UNIT_SHIFT 3
#define PALLOC_UNIT 8

/* An entry up to this is the room itself. Each step above it adds a unit. */
#define PALLOC_EXACT_ROOM 128
#define PALLOC_FULL_ENTRY 255
#define PALLOC_MOST_ROOM (PALLOC_EXACT_ROOM + (PALLOC_FULL_ENTRY - PALLOC_EXACT_ROOM) * PALLOC_UNIT)

/* No entry this far before a variable's base, or nearer, vouches for room. A check may therefore
 * step back by half as much from a root, which may itself lie in the spare granule. */
#define PALLOC_BLANK_BEFORE 32
#define PALLOC_LONGEST_STEP_BACK 16

/* How many entries, from that of one address on, checked code may read and write. */
#define PALLOC_VIEW_READS 16
#define PALLOC_VIEW_WRITES 64

#ifndef __ASSEMBLER__
#include <stddef.h>
#include <stdint.h>

/* The greatest entry that vouches for no more than this. */
static inline unsigned palloc_entry_for(size_t room) {
  if (room <= PALLOC_EXACT_ROOM)
    return room;
  return room < PALLOC_MOST_ROOM ? PALLOC_EXACT_ROOM + (room - PALLOC_EXACT_ROOM) / PALLOC_UNIT
                                 : PALLOC_FULL_ENTRY;
}

/* Each executable or library that uses the table has one of these. The entry of address p is read
 * as table[(p & m) >> PALLOC_UNIT_SHIFT], where m is the word just before table[0]. Each value that
 * `table` has had stays right for that, so code may keep it in a register. The entry is written as
 * canvas[(p & mask) >> PALLOC_UNIT_SHIFT], with `mask` read first and no call in between.
 *
 * While there is no table, both masks are 0 and the two pointers lead to `blank` and `scratch`, so
 * every filter fails. That is how a view starts, and how it stays if the table cannot be reserved.
 */
struct palloc_room_view {
  uintptr_t mask;
  const uint8_t *table;
  uint8_t *canvas;
  size_t users; /* this and `next` are the runtime's */
  struct palloc_room_view *next;
  uintptr_t blank_mask;
  uint8_t blank[PALLOC_VIEW_READS];
  uint8_t scratch[PALLOC_VIEW_WRITES];
};
#endif

#endif
