/* Reserves the room table, and keeps the list of its views. The loader runs one caller at a time.
 */
#include "room/room.h"

#include "os/memory.h"

/* The usual place is between the heap's window and a position-independent executable. The others
 * are below that window, right above it, and above such an executable. */
#define TIB ((uintptr_t)1 << 40)
static const uintptr_t places[] = {64 * TIB, 4 * TIB, 44 * TIB, 96 * TIB};

uint8_t *palloc_room_table;
static struct palloc_room_view *views;

bool room_reserve(void) {
  uint8_t *head = os_reserve_table(places, COUNT_OF(places), ROOM_TABLE_SIZE);
  if (!head)
    return false;
  ((uintptr_t *)(head + ROOM_HEAD))[-1] = ROOM_ADDRESS_LIMIT - 1;
  store_release(palloc_room_table, head + ROOM_HEAD);
  return true;
}

void room_add_view(struct palloc_room_view *view) {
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

static void stop_painting(struct palloc_room_view *view) {
  store_relaxed(view->mask, 0);
  store_release(view->canvas, view->scratch);
}

/* At exit, the module's code may still run after this, and after the table has been given up. */
void room_remove_view(struct palloc_room_view *view) {
  if (--view->users)
    return;
  struct palloc_room_view **link = &views;
  while (*link != view)
    link = &(*link)->next;
  *link = view->next;
  if (__libc_single_threaded)
    stop_painting(view);
}

void room_give_up(void) {
  for (struct palloc_room_view *view = views; view; view = view->next)
    stop_painting(view);
  uint8_t *table = exchange_relaxed(palloc_room_table, NULL);
  if (!table)
    return;
  ((uintptr_t *)table)[-1] = 0;
  memset(table, 0, PALLOC_VIEW_READS);
  os_shrink_table(2 * ROOM_HEAD);
}
