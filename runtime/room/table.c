/* Reserves the room table, and keeps the list of its views. The loader runs one caller at a time. */
#include "room/room.h"

#include "os/memory.h"

/* Between the heap's window and the usual place of a position-independent executable. */
#define USUAL_PLACE ((uintptr_t)1 << 46)

uint8_t *palloc_room_table;
static struct palloc_room_view *views;

void room_add_view(struct palloc_room_view *view) {
  if (IS_FIRST_TIME())
    store_release(palloc_room_table, os_reserve_table((void *)USUAL_PLACE, ROOM_TABLE_SIZE));
  if (view->users++)
    return;
  view->next = views;
  views = view;
  if (!palloc_room_table)
    return;
  store_relaxed(view->table, palloc_room_table);
  store_relaxed(view->canvas, palloc_room_table);
  store_release(view->mask, ROOM_ADDRESS_LIMIT - 1);
}

void room_remove_view(struct palloc_room_view *view) {
  if (--view->users)
    return;
  struct palloc_room_view **link = &views;
  while (*link != view)
    link = &(*link)->next;
  *link = view->next;
}
