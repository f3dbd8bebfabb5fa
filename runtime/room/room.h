/* Reads and paints the room table, which abi.h describes.
 *
 * Whoever takes room away must lower or clear the entries that vouch for it. Painting is optional.
 */
#ifndef PALLOC_ROOM_ROOM_H
#define PALLOC_ROOM_ROOM_H

#include "os/basics.h"
#include "room/abi.h"

#include <string.h>

#define ROOM_ADDRESS_LIMIT ((uintptr_t)1 << 47)
#define ROOM_TABLE_SIZE (ROOM_ADDRESS_LIMIT >> PALLOC_UNIT_SHIFT)

/* NULL while there is no table. Written under the loader's lock. */
extern INTERNAL uint8_t *palloc_room_table;

/* Reserves the table on first use, and points the view at it if there is one. */
void room_add_view(struct palloc_room_view *view);
void room_remove_view(struct palloc_room_view *view);

/* Clears the entries of all units that [from, to) touches. */
static inline void room_clear(uintptr_t from, uintptr_t to) {
  uint8_t *table = load_relaxed(palloc_room_table);
  if (table && from < to && to <= ROOM_ADDRESS_LIMIT)
    memset(table + from / PALLOC_UNIT, 0, (to - 1) / PALLOC_UNIT - from / PALLOC_UNIT + 1);
}

#endif
