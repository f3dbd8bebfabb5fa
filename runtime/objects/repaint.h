/* Paints what the room table does not know yet. */
#ifndef PALLOC_OBJECTS_REPAINT_H
#define PALLOC_OBJECTS_REPAINT_H

#include "objects/object.h"
#include "room/room.h"

/* A check has failed on the entry of p, though the access was good. There is a table. The stubs
 * call this with the program's vector registers live. */
INTERNAL void palloc_repaint(uintptr_t p);

/* False if no variable, live or dead, lies in this much of a chunk or two, or just after it. */
static inline bool may_have_variables(uintptr_t from, uintptr_t to) {
  return variable_leaf(from) || variable_leaf(to + PALLOC_BLANK_BEFORE);
}

/* Whether the storage of a variable, live or dead, holds p. Unlike dead_object_at it forgets none.
 */
static inline bool is_of_variable(uintptr_t p) {
  uintptr_t base;
  const struct variable_leaf *leaf = find_entry(p, &base);
  struct object entry = leaf ? object_in_table(leaf, base) : NO_OBJECT;
  return entry.state != STATE_GONE &&
         (entry.kind == OBJECT_FAKE_STACK || entry_holds(leaf, base, entry.end, p));
}

static inline bool granule_is_of(uintptr_t granule, uintptr_t base) {
  return variable_base_in(variable_leaf(granule), granule + 1) == base;
}

/* Whether the entries near p, which is in no object, exist and cannot reach into the heap. */
static inline bool may_paint_unbounded(uintptr_t p) {
  return p < ROOM_ADDRESS_LIMIT - 2 * ROOM_CHUNK && !in_heap_window(p + 2 * ROOM_CHUNK);
}

/* Unchecked code has overwritten this live object's trailer, so its end means nothing. */
static inline bool is_damaged(const struct object *object) {
  return object->kind == OBJECT_HEAP &&
         object->end > last_end_in((struct slot){object->base, object->end_word});
}

#endif
