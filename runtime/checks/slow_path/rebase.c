/* Chooses the root of a pointer that is moved by the distance between two others. */
#include "checks/slow_path/permits.h"

/* A slot stays the same whatever has become of its object. */
static bool share_storage(uintptr_t a, const struct object *at_a, uintptr_t b) {
  if (!object_is_in_table(at_a) && slot_size_at(a))
    return zone_of(a) == zone_of(b) && slot_index_at(a) == slot_index_at(b);
  return at_a->end_word && at_a->end_word == object_at(b).end_word;
}

uintptr_t __palloc_rebased_root(uintptr_t p, uintptr_t q, uintptr_t r) {
  struct object from = object_at(r);
  if (!share_storage(r, &from, p) && !has_escaped_from(&from, p))
    return p;
  /* A length, or an index from a window's base, which merely lies in p's object. */
  struct object to = object_at(q);
  return share_storage(r, &from, q) || has_escaped_from(&to, r) ? p : q;
}
