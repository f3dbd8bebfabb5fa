/* Poisons and unpoisons memory. */
#ifndef PALLOC_OBJECTS_POISON_H
#define PALLOC_OBJECTS_POISON_H

#include "objects/object.h"
#include "objects/shadow.h"

/* Sends every check on this live object to the slow path, until it dies or is resized. */
void divert_object(const struct object *object);

/* Inline lookups give a variable on a stack in the heap the bounds of that whole stack. This sends
 * them to the slow path, which finds the variable. A fiber's stack elsewhere is registered. */
void adopt_stack(const void *low, size_t size, bool is_of_fiber);

/* Poisons [from, to), or with POISON_NONE unpoisons it. It stops at the end of from's object. */
void set_poison(uintptr_t from, uintptr_t to, enum poison poison);

/* The first address in [from, to) that is poisoned, freed or outside from's object; or `to`. */
uintptr_t first_unusable(uintptr_t from, uintptr_t to);

/* For the leak check, which follows no pointer that lies in poison. */
bool is_poisoned_in_heap(uintptr_t p);

#endif
