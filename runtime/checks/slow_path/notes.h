/* Notes: the roots outside an object through which the program may rightly reach it.
 *
 * One kind comes from pointers that escaped while out of bounds, such as a 1-based array's. The
 * other holds the places that realloc moved the object from. A note is a few ranges in a cell of
 * fixed size, and dies with its object. */
#ifndef PALLOC_CHECKS_NOTES_H
#define PALLOC_CHECKS_NOTES_H

#include "checks/slow_path/object.h"

/* The least range that holds some addresses. Both fields only grow, by compare-and-swap, until the
 * object dies. All zeros is empty. */
struct hull {
  uintptr_t low_inverted, high;
};

struct escape_note {
  struct hull below, above;
  /* Variables do not announce their end, so their notes say whom they were made for. */
  const struct palloc_variable *variable;
};

/* A root that the slow path has let through, for the stubs to find again. A torn or outdated entry
 * can only let an access into a live object pass. */
struct noted_root {
  _Alignas(1 << NOTED_ROOT_SIZE_SHIFT) uintptr_t root;
  uintptr_t base;
  const uint64_t *end_word;
};

extern INTERNAL struct sparse_map palloc_heap_escapes, palloc_variable_escapes, palloc_heap_moves;
extern INTERNAL struct noted_root palloc_noted_roots[1 << NOTED_ROOT_BITS];

/* Set when there was no memory for a note. Any root may then reach any live object. */
extern INTERNAL bool palloc_notes_incomplete;

static inline uintptr_t hull_low(const struct hull *hull) {
  return ~__atomic_load_n(&hull->low_inverted, __ATOMIC_RELAXED);
}
static inline uintptr_t hull_high(const struct hull *hull) {
  return __atomic_load_n(&hull->high, __ATOMIC_RELAXED);
}
static inline bool hull_holds(const struct hull *hull, uintptr_t p) {
  return hull_low(hull) <= p && p <= hull_high(hull);
}

/* 0 outside the zones that have slots. */
static inline size_t slot_size_at(uintptr_t p) { return __palloc_zones_v1[zone_of(p)].slot_size; }
static inline uint64_t slot_index_at(uintptr_t p) {
  return (uint64_t)(((unsigned __int128)p * __palloc_zones_v1[zone_of(p)].reciprocal) >> 64);
}

/* An address in the same zone that gives neighbouring heap objects neighbouring cells. */
static inline uintptr_t heap_note_key(uintptr_t base) {
  const uintptr_t in_zone = ((uintptr_t)1 << PALLOC_ZONE_SHIFT) - 1;
  uint64_t index = base >= HUGE_START ? base >> HUGE_CHUNK_SHIFT : slot_index_at(base);
  return (base & ~in_zone) | ((index * PALLOC_GRANULE) & in_zone);
}

static inline struct escape_note *escape_note_at(const struct sparse_map *map, uintptr_t key) {
  struct escape_note *leaf = sparse_map_leaf(map, key);
  return leaf ? &leaf[granule_index(key)] : NULL;
}

/* NULL, or a note that may be empty. */
static inline struct escape_note *find_escape_note(const struct object *object) {
  if (object->kind == OBJECT_LIVE)
    return escape_note_at(&palloc_heap_escapes, heap_note_key(object->base));
  if (object->kind != OBJECT_VARIABLE)
    return NULL;
  struct escape_note *note = escape_note_at(&palloc_variable_escapes, object->base);
  return note && note->variable == variable_descriptor(object->base) ? note : NULL;
}

static inline const struct hull *side_of(const struct escape_note *note,
                                         const struct object *object, uintptr_t pointer) {
  return pointer < object->base ? &note->below : &note->above;
}

static inline bool has_escaped_from(const struct object *object, uintptr_t pointer) {
  const struct escape_note *note = find_escape_note(object);
  return note && hull_holds(side_of(note, object, pointer), pointer);
}

/* Arithmetic that stays inside one object never reaches the slow path. So once a pointer has
 * escaped into another object, `own`, it may have moved anywhere in there. That object's base is
 * left out, since it is the root of nearly all of its own accesses. */
static inline bool may_have_escaped_from(const struct object *object, uintptr_t root,
                                         const struct object *own) {
  const struct escape_note *note = find_escape_note(object);
  if (!note)
    return false;
  const struct hull *side = side_of(note, object, root);
  if (object_is_live(own) && own->base < root && root <= own->end)
    return hull_low(side) <= own->end && own->base <= hull_high(side);
  return hull_holds(side, root);
}

static inline struct hull *find_move_note(uintptr_t base) {
  uintptr_t key = heap_note_key(base);
  struct hull *leaf = sparse_map_leaf(&palloc_heap_moves, key);
  return leaf ? &leaf[granule_index(key)] : NULL;
}

static inline struct noted_root *noted_root_entry(uintptr_t root) {
  return &palloc_noted_roots[((uint32_t)root * NOTED_ROOT_MULTIPLIER) >> (32 - NOTED_ROOT_BITS)];
}

static inline struct palloc_slot_guest *slot_guest_entry(uintptr_t base) {
  return &__palloc_slot_guests[slot_index_at(base) % PALLOC_SLOT_GUEST_COUNT];
}

/* Starts to follow frees and reallocs. */
void notes_start(void);

/* `pointer` was derived from the live object and is outside it. */
void note_escape(const struct object *object, uintptr_t pointer);

/* Finds the live objects that `root`, which lies in `own`, may have escaped from, and returns how
 * many. It can miss one if hundreds of objects have notes far outside themselves. */
size_t find_escaped_from(uintptr_t root, const struct object *own, struct object *found,
                         size_t capacity);

#endif
