/* What has become of an object in the table. A live entry is *stale* if the object ended unseen, as
 * by a jump that abandoned.h did not hear of. A dead entry fails every filter. Under either, the
 * memory may have another use by now that the table knows nothing of, such as a buffer of unchecked
 * code. */
#ifndef PALLOC_OBJECTS_FATE_H
#define PALLOC_OBJECTS_FATE_H

#include "objects/fake_stack.h"

/* The dead object in the table whose storage holds p. It calls nothing, for the first stage. */
static inline struct object dead_object_at(uintptr_t p) {
  uintptr_t base;
  struct variable_leaf *leaf = find_entry(p, &base);
  struct object dead = leaf ? object_in_table(leaf, base) : NO_OBJECT;
  if (dead.state < STATE_OUT_OF_SCOPE)
    return NO_OBJECT;
  if (dead.kind == OBJECT_FAKE_STACK || entry_holds(leaf, base, dead.end, p))
    return dead;
  /* The lookup stub is less careful, and would fail on these remains again and again. */
  object_end_in(leaf, granule_index(base), STATE_GONE);
  return NO_OBJECT;
}

/* Whether an access from a root in this dead object also touches it. A root alone proves nothing: a
 * 1-based view of a live array may lie anywhere. */
static inline bool touches_dead(struct object dead, uintptr_t address, size_t size) {
  /* A slot's last variable may be smaller than the one that the root was made for. */
  uintptr_t limit = dead.kind == OBJECT_FAKE_STACK
                        ? dead.base - PALLOC_GRANULE + fake_slot_size_at(dead.base)
                        : dead.end;
  return size && address < limit && (address >= dead.base || size > dead.base - address);
}

/* The kind of report for an access at `address` by the code at `pc`. NULL if the memory may be in
 * rightful use; the object is then forgotten. */
const char *judge_dead_object(const struct object *dead, uintptr_t address, uintptr_t pc);

/* Forgets a live object if it is stale, and says so. Slow: it may unwind. */
bool forget_if_stale(const struct object *object);

/* False if a variable's descriptor is lost, or belongs to a library that has been unloaded. */
bool has_descriptor(const struct object *object);

/* Modules count up as they are loaded, and down again if they are later than the first release. */
extern INTERNAL size_t palloc_version_1_modules;

#endif
