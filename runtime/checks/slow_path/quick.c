/* The first stage of the slow path. The stubs call it with the program's vector registers live, so
 * it is compiled without them and calls nothing in another file. */
#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("general-regs-only"))), apply_to = function)
#elif defined(__x86_64__)
#pragma GCC target("general-regs-only")
#endif

#include "checks/slow_path/quick.h"

#include "checks/slow_path/cookies.h"
#include "checks/slow_path/owners.h"
#include "objects/fate.h"
#include "palloc2/classes.h"

_Static_assert(sizeof(struct palloc_zone) == 1 << ZONE_SIZE_SHIFT, "layout.h");
_Static_assert(offsetof(struct palloc_zone, reciprocal) == ZONE_RECIPROCAL, "layout.h");
_Static_assert(offsetof(struct palloc_zone, slot_size) == ZONE_SLOT_SIZE, "layout.h");
_Static_assert(sizeof(struct huge_chunk) == 1 << STUB_CHUNK_SIZE_SHIFT, "layout.h");
_Static_assert(HUGE_CHUNK_SHIFT == STUB_CHUNK_SHIFT, "layout.h");
_Static_assert(sizeof(struct permitted_root) == 1 << PERMITTED_ROOT_SIZE_SHIFT, "layout.h");

static const uint64_t no_room = 0; /* an end word that no access passes */

int palloc_cookie_credit;
bool palloc_cookies_wear;

/* For the stubs. */
INTERNAL const uint64_t palloc_heap_start = HEAP_START, palloc_huge_start = HUGE_START,
                        palloc_heap_end = HEAP_END;

static inline struct palloc_bounds bounds_of(const struct object *object) {
  return (struct palloc_bounds){object->base, object->end_word};
}

static inline struct palloc_bounds bounds_for(uintptr_t root, const struct object *own) {
  if (own->kind == OBJECT_UNKNOWN)
    return dead_object_at(root).end_word ? (struct palloc_bounds){0, &no_room} : unbounded;
  /* Filters take it for granted that a root is not below its bounds. */
  if (!own->end_word || root < own->base)
    return (struct palloc_bounds){0, &no_room};
  return bounds_of(own);
}

struct palloc_bounds palloc_find_bounds(uintptr_t root) {
  struct object own = object_at(root);
  return bounds_for(root, &own);
}

static inline void cache_permitted_root(uintptr_t root, const struct object *object) {
  const struct hull *side = side_of(find_escape_permit(object), object, root);
  if (root != hull_low(side) && root != hull_high(side))
    return;
  struct permitted_root *entry = permitted_root_entry(root);
  store_relaxed(entry->root, root);
  store_relaxed(entry->base, object->base);
  store_relaxed(entry->end_word, object->end_word);

  /* In a larger class, the lookup of an address just below the object also gives its slot. */
  size_t slot_size = slot_size_at(object->base);
  if (slot_size && slot_size <= EXACT_SLOT_LIMIT) {
    struct palloc_slot_view *view = slot_view_entry(object->base);
    store_relaxed(view->root, root);
    store_relaxed(view->slot_end, object->base + slot_size);
  }
}

/* Whether a permit on `landing` lets this root, which lies in `own`, reach it. */
static inline bool is_excused(uintptr_t root, const struct object *own,
                              const struct object *landing) {
  if (may_have_escaped_from(landing, root, own)) {
    if (object_is_live_in_heap(landing))
      cache_permitted_root(root, landing);
    return true;
  }
  if (has_lost_pointer(landing))
    return true;
  /* An object that has both shrunk and grown has a hull across its own zone, neighbours and all. */
  const struct hull *moves =
      object_is_live_in_heap(landing) ? find_move_permit(landing->base) : NULL;
  return moves && hull_holds(moves, root) &&
         (zone_of(root) != zone_of(landing->base) || !object_is_live_in_heap(own));
}

/* Whether we cannot tell what the root is for: it lies in no object and has no permit there, as
 * when code that we did not see made it, or some permit was lost. */
static inline bool is_of_unknown_origin(uintptr_t root, const struct object *own) {
  if (load_relaxed(palloc_permits_incomplete))
    return true;
  return (object_is_vacant(own) || !object_spans(own, root)) && !has_escaped_from(own, root);
}

/* An escape is decided once every object that the root may belong to has it on record. */
static NOINLINE struct palloc_bounds check_escape(uintptr_t root, uintptr_t pointer) {
  struct object own = object_at(root);
  if (own.kind == OBJECT_UNKNOWN)
    record_if_stray(pointer);
  if (own.kind == OBJECT_UNKNOWN || pointer == root || moves_unseen_in(&own, pointer))
    return bounds_for(root, &own);
  bool own_is_content = !object_is_vacant(&own) && object_spans(&own, root) &&
                        (object_spans(&own, pointer) || has_escaped_from(&own, pointer));
  if (own_is_content && !may_have_visitors(&own))
    return bounds_for(root, &own);

  for (struct owner_search search = {.root = root, .own = &own}; next_owner(&search);)
    if (is_outside_live(&search.owner, pointer) && !has_escaped_from(&search.owner, pointer))
      return undecided;
  struct object landing = object_at(pointer);
  if (object_holds(&landing, pointer, 0) && is_excused(root, &own, &landing))
    return bounds_of(&landing);
  return palloc_find_bounds(root);
}

static inline struct palloc_bounds check_by_lookup(uintptr_t root, uintptr_t address, size_t size,
                                                   uintptr_t how) {
  struct object own = object_at(root);
  if (object_holds(&own, address, size))
    return bounds_of(&own);
  if (own.kind == OBJECT_UNKNOWN)
    return touches_dead(dead_object_at(root), address, size) ? undecided : unbounded;
  /* A reference to a freed object is no error until it is used. */
  if (!size && (kind_of(how) != PALLOC_ESCAPE || object_spans(&own, address)))
    return palloc_find_bounds(root);

  struct object landing = object_at(address);
  if (object_holds(&landing, address, size) &&
      (is_excused(root, &own, &landing) || is_of_unknown_origin(root, &own)))
    return bounds_of(&landing);
  return undecided;
}

struct palloc_bounds palloc_check_bounds(uintptr_t root, uintptr_t address, size_t size,
                                         uintptr_t how) {
  const struct palloc_variable *variable = variable_of(how);
  if (!variable)
    return check_by_lookup(root, address, kind_of(how) == PALLOC_ESCAPE ? 0 : size, how);
  return fits_variable(variable, address - root, size) || !size ? unbounded : undecided;
}

static NOINLINE struct palloc_bounds check_access(uintptr_t root, uintptr_t address, size_t size,
                                                  uintptr_t how) {
  struct palloc_bounds bounds = palloc_check_bounds(root, address, size, how);
  if (!bounds.end || meets_poison(bounds, address, size, how))
    return undecided;
  wear_cookie(bounds);
  return bounds;
}

struct palloc_bounds palloc_check_quickly(uintptr_t root, uintptr_t address, size_t size,
                                          uintptr_t how) {
  if (!is_plain_escape(size, how))
    return check_access(root, address, size, how);
  /* Once any permit exists, every step back to a header at an object's base comes here. */
  if (is_in_size_class(root)) {
    struct slot slot = slot_in_size_class(root);
    if (address + size == slot.base && (int64_t)root <= (int64_t)load_relaxed(*slot.trailer) &&
        slot.base <= root && !load_relaxed(*visited_place(root)))
      return (struct palloc_bounds){slot.base, slot.trailer};
  }
  return check_escape(root, address + size);
}

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#endif
