/* Permits: the roots outside an object through which the program may rightly reach it.
 *
 * One kind comes from pointers that escaped while out of bounds, such as a 1-based array's. The
 * other holds the places that realloc moved the object from. A permit is a few ranges in a cell of
 * fixed size, and dies with its object. */
#ifndef PALLOC_CHECKS_PERMITS_H
#define PALLOC_CHECKS_PERMITS_H

#include "checks/slow_path/layout.h"
#include "objects/object.h"
#include "os/memory.h"

/* The least range that holds some addresses. Both fields only grow, by compare-and-swap, until the
 * object dies. All zeros is empty. */
struct hull {
  uintptr_t low_inverted, high;
};

struct escape_permit {
  struct hull below, above;
  /* Variables do not announce their end, so their permits say whom they were made for. */
  const struct palloc_variable *variable;
  /* A pointer escaped into memory without bounds, where it moves unseen. It may be anywhere now. */
  bool lost;
};

/* A pointer that is more than a slot away from its object cannot be traced back by looking at its
 * neighbours. The objects that most recently had such pointers are listed. */
#define FAR_OBJECT_CAPACITY 256

/* Relaxed atomics. An entry is only a place to look. */
struct far_object {
  uintptr_t base;
  uintptr_t low, high; /* of all its permitted pointers */
};

#define VISITED_PLACE_COUNT 8192
#define VISITED_PAGE_SHIFT 12

/* A root that the slow path has let through, for the stubs to find again. A torn or outdated entry
 * can only let an access into a live object pass. */
struct permitted_root {
  _Alignas(1 << PERMITTED_ROOT_SIZE_SHIFT) uintptr_t root;
  uintptr_t base;
  const uint64_t *end_word;
};

extern INTERNAL struct permitted_root palloc_permitted_roots[1 << PERMITTED_ROOT_BITS];
extern INTERNAL struct far_object palloc_far_objects[FAR_OBJECT_CAPACITY];
extern INTERNAL size_t palloc_far_object_count;

/* A filter by slot, or elsewhere by page: set for good where a pointer has escaped to. */
extern INTERNAL bool palloc_visited_places[VISITED_PLACE_COUNT];

/* Set when there was no memory for a permit. Any root may then reach any live object. */
extern INTERNAL bool palloc_permits_incomplete;

static inline uintptr_t hull_low(const struct hull *hull) {
  return ~load_relaxed(hull->low_inverted);
}
static inline uintptr_t hull_high(const struct hull *hull) { return load_relaxed(hull->high); }
static inline bool hull_holds(const struct hull *hull, uintptr_t p) {
  return hull_low(hull) <= p && p <= hull_high(hull);
}

/* 0 outside the zones that have slots. */
static inline size_t slot_size_at(uintptr_t p) { return __palloc_zones_v1[zone_of(p)].slot_size; }
static inline uint64_t slot_index_at(uintptr_t p) {
  return (uint64_t)(((unsigned __int128)p * __palloc_zones_v1[zone_of(p)].reciprocal) >> 64);
}

_Static_assert(sizeof(struct escape_permit) == ESCAPES_CELL_SIZE &&
                   sizeof(struct hull) == MOVES_CELL_SIZE,
               "a heap object keeps them in its cells");

/* NULL, or a permit that may be empty. */
static inline struct escape_permit *find_escape_permit(const struct object *object) {
  if (object_is_live_in_heap(object))
    return find_cell(CELL_ESCAPES, key_of_object(object->base));
  if (!object_is_in_table(object))
    return NULL;
  struct escape_permit *permit = find_cell(CELL_VARIABLE_ESCAPES, key_of_granule(object->base));
  return permit && permit->variable == object->variable ? permit : NULL;
}

static inline const struct hull *side_of(const struct escape_permit *permit,
                                         const struct object *object, uintptr_t pointer) {
  return pointer < object->base ? &permit->below : &permit->above;
}

static inline bool has_escaped_from(const struct object *object, uintptr_t pointer) {
  const struct escape_permit *permit = find_escape_permit(object);
  return permit && hull_holds(side_of(permit, object, pointer), pointer);
}

static inline bool has_lost_pointer(const struct object *object) {
  const struct escape_permit *permit = find_escape_permit(object);
  return permit && load_relaxed(permit->lost);
}

/* The last address whose lookup gives this object's bounds. */
static inline uintptr_t last_padding_of(const struct object *object) {
  size_t slot_size = !object_is_in_table(object) ? slot_size_at(object->base) : 0;
  return slot_size ? object->base + slot_size - 1 : object->end | (PALLOC_GRANULE - 1);
}

/* Arithmetic that ends inside the root's object, `own`, reaches the slow path only if it ends at
 * the base. So a pointer that has escaped into that object or its padding may now be anywhere else
 * in it. */
static inline bool moves_unseen_in(const struct object *own, uintptr_t root) {
  return object_is_live(own) && own->base < root && root <= own->end;
}

/* The object may have been freed since the pointer moved in it. */
static inline bool may_have_moved_unseen_in(const struct object *own, uintptr_t root) {
  return own->kind != OBJECT_UNKNOWN && own->base < root && root <= own->end;
}

static inline bool may_have_escaped_from(const struct object *object, uintptr_t root,
                                         const struct object *own) {
  const struct escape_permit *permit = find_escape_permit(object);
  if (!permit)
    return false;
  const struct hull *side = side_of(permit, object, root);
  if (may_have_moved_unseen_in(own, root))
    return hull_low(side) <= last_padding_of(own) && own->base <= hull_high(side);
  return hull_holds(side, root);
}

static inline bool *visited_place(uintptr_t p) {
  const uintptr_t zone_spacing = 1021;
  uintptr_t place = slot_size_at(p) ? slot_index_at(p) : p >> VISITED_PAGE_SHIFT;
  return &palloc_visited_places[(place + zone_of(p) * zone_spacing) % VISITED_PLACE_COUNT];
}

/* False if no other object's pointer has escaped into this one. */
static inline bool may_have_visitors(const struct object *object) {
  bool in_two_places =
      slot_size_at(object->base) || object->end - object->base <= 1 << VISITED_PAGE_SHIFT;
  return !in_two_places || load_relaxed(*visited_place(object->base)) ||
         load_relaxed(*visited_place(object->end));
}

static inline size_t far_objects_listed(void) {
  return smaller(load_relaxed(palloc_far_object_count), FAR_OBJECT_CAPACITY);
}

static inline struct hull *find_move_permit(uintptr_t base) {
  return find_cell(CELL_MOVES, key_of_object(base));
}

static inline struct permitted_root *permitted_root_entry(uintptr_t root) {
  return &palloc_permitted_roots[((uint32_t)root * PERMITTED_ROOT_MULTIPLIER) >>
                                 (32 - PERMITTED_ROOT_BITS)];
}

static inline struct palloc_slot_view *slot_view_entry(uintptr_t base) {
  return &__palloc_slot_guests[slot_index_at(base) % PALLOC_SLOT_VIEW_COUNT];
}

/* Strays: pointers that were made from memory without bounds and happen to lie in a variable, as a
 * 1-based view of an unchecked table may. They may reach such memory again. */
#define STRAY_CAPACITY 256

/* The latest ones, in a ring. Relaxed atomics. */
extern INTERNAL uintptr_t palloc_strays[STRAY_CAPACITY];
extern INTERNAL size_t palloc_stray_count;

static inline bool is_stray(uintptr_t pointer) {
  size_t count = load_relaxed(palloc_stray_count);
  for (size_t i = 0; i < count && i < STRAY_CAPACITY; i++)
    if (load_relaxed(palloc_strays[i]) == pointer)
      return true;
  return false;
}

/* `pointer` escapes from a root that has no bounds. */
static inline void record_if_stray(uintptr_t pointer) {
  if (!find_variable(pointer).trailer || is_stray(pointer))
    return;
  size_t turn = fetch_add_relaxed(palloc_stray_count, 1);
  store_relaxed(palloc_strays[turn % STRAY_CAPACITY], pointer);
}

/* Starts to follow frees and reallocs. */
void permits_start(void);

/* `pointer` was derived from the live object and is outside it. */
void permit_escape(const struct object *object, uintptr_t pointer);

#endif
