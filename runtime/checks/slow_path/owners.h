/* Goes through the objects that a root may have been derived from: the one that it is in, and those
 * that it may have escaped from. It can miss one if hundreds of objects have permits far outside
 * themselves. It is inline, since both stages use it. */
#ifndef PALLOC_CHECKS_OWNERS_H
#define PALLOC_CHECKS_OWNERS_H

#include "checks/slow_path/permits.h"

struct owner_search {
  uintptr_t root;
  const struct object *own; /* the object at the root */
  size_t step;              /* starts at 0 */
  struct object owner;      /* the latest result */
};

enum { STEP_OWN, STEP_SAME_SLOT, STEP_NEXT_SLOT, STEP_PREVIOUS_SLOT, STEP_FIRST_FAR };

/* An address in the next object to consider, or 0 at the end. */
static inline uintptr_t next_candidate(struct owner_search *search) {
  uintptr_t root = search->root;
  switch (search->step++) {
  case STEP_SAME_SLOT:
    return root;
  case STEP_NEXT_SLOT:
    return root + slot_size_at(root);
  case STEP_PREVIOUS_SLOT:
    return root - slot_size_at(root);
  default:
    break;
  }
  bool unseen = may_have_moved_unseen_in(search->own, root);
  uintptr_t low = unseen ? search->own->base : root;
  uintptr_t high = unseen ? last_padding_of(search->own) : root;
  for (size_t i = search->step - 1 - STEP_FIRST_FAR, listed = far_objects_listed(); i < listed;
       i++) {
    const struct far_object *far = &palloc_far_objects[i];
    if (load_relaxed(far->low) <= high && load_relaxed(far->high) >= low) {
      search->step = STEP_FIRST_FAR + i + 1;
      return load_relaxed(far->base);
    }
  }
  return 0;
}

/* An owner may come more than once. */
static inline bool next_owner(struct owner_search *search) {
  if (search->step == STEP_OWN) {
    search->step++;
    search->owner = *search->own;
    if (!object_is_vacant(search->own) && object_spans(search->own, search->root))
      return true;
  }
  for (uintptr_t place; (place = next_candidate(search));) {
    search->owner = place == search->root ? *search->own : object_at(place);
    if (may_have_escaped_from(&search->owner, search->root, search->own))
      return true;
  }
  return false;
}

/* Whether this owner of a root has to hear of a pointer that was derived from that root. */
static inline bool is_outside_live(const struct object *owner, uintptr_t pointer) {
  return object_is_live(owner) && !object_spans(owner, pointer);
}

#endif
