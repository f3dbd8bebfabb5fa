/* The first stage of the slow path. The stubs call it with the program's vector registers live, so
 * it is compiled without them and calls nothing in another file. */
#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("general-regs-only"))), apply_to = function)
#elif defined(__x86_64__)
#pragma GCC target("general-regs-only")
#endif

#include "checks/check.h"

#include "checks/notes.h"
#include "palloc2/classes.h"

_Static_assert(sizeof(struct palloc_zone) == 1 << ZONE_SIZE_SHIFT, "layout.h");
_Static_assert(offsetof(struct palloc_zone, reciprocal) == ZONE_RECIPROCAL, "layout.h");
_Static_assert(offsetof(struct palloc_zone, slot_size) == ZONE_SLOT_SIZE, "layout.h");
_Static_assert(sizeof(struct huge_chunk) == 1 << STUB_CHUNK_SIZE_SHIFT, "layout.h");
_Static_assert(HUGE_CHUNK_SHIFT == STUB_CHUNK_SHIFT, "layout.h");
_Static_assert(sizeof(struct noted_root) == 1 << NOTED_ROOT_SIZE_SHIFT, "layout.h");

const uint64_t palloc_no_end = INT64_MAX, palloc_no_room = 0;

/* For the stubs. */
INTERNAL const uint64_t palloc_heap_start = HEAP_START, palloc_huge_start = HUGE_START,
                        palloc_heap_end = HEAP_END;

static inline struct palloc_bounds bounds_of(const struct object *object) {
  return (struct palloc_bounds){object->base, object->end_word};
}

static const struct palloc_bounds undecided = {0, NULL};

struct palloc_bounds palloc_find_bounds(uintptr_t root) {
  struct object own = object_at(root);
  if (own.kind == OBJECT_UNKNOWN)
    return (struct palloc_bounds){0, &palloc_no_end};
  /* Filters take it for granted that a root is not below its bounds. */
  if (!own.end_word || root < own.base)
    return (struct palloc_bounds){0, &palloc_no_room};
  return bounds_of(&own);
}

static inline void cache_noted_root(uintptr_t root, const struct object *object) {
  const struct hull *side = side_of(find_escape_note(object), object, root);
  if (root != hull_low(side) && root != hull_high(side))
    return;
  struct noted_root *entry = noted_root_entry(root);
  __atomic_store_n(&entry->root, root, __ATOMIC_RELAXED);
  __atomic_store_n(&entry->base, object->base, __ATOMIC_RELAXED);
  __atomic_store_n(&entry->end_word, object->end_word, __ATOMIC_RELAXED);

  /* In a larger class, the lookup of an address just below the object also gives its slot. */
  size_t slot_size = slot_size_at(object->base);
  if (slot_size && slot_size <= EXACT_SLOT_LIMIT) {
    struct palloc_slot_guest *guest = slot_guest_entry(object->base);
    __atomic_store_n(&guest->root, root, __ATOMIC_RELAXED);
    __atomic_store_n(&guest->slot_end, object->base + slot_size, __ATOMIC_RELAXED);
  }
}

/* Whether a note on `landing` lets this root, which lies in `own`, reach it. */
static inline bool is_excused(uintptr_t root, const struct object *own,
                              const struct object *landing) {
  if (may_have_escaped_from(landing, root, own)) {
    if (landing->kind == OBJECT_LIVE)
      cache_noted_root(root, landing);
    return true;
  }
  /* An object that has both shrunk and grown has a hull across its own zone, neighbours and all. */
  const struct hull *moves = landing->kind == OBJECT_LIVE ? find_move_note(landing->base) : NULL;
  return moves && hull_holds(moves, root) &&
         (zone_of(root) != zone_of(landing->base) || own->kind != OBJECT_LIVE);
}

/* Whether we cannot tell what the root is for: it lies in no object and has no note there, as when
 * code that we did not see made it, or some note was lost. */
static inline bool is_of_unknown_origin(uintptr_t root, const struct object *own) {
  if (__atomic_load_n(&palloc_notes_incomplete, __ATOMIC_RELAXED))
    return true;
  return (own->kind == OBJECT_VACANT || !object_spans(own, root)) && !has_escaped_from(own, root);
}

struct palloc_bounds palloc_check_quickly(uintptr_t root, uintptr_t address, size_t size,
                                          uintptr_t how) {
  const struct palloc_bounds unbounded = {0, &palloc_no_end};
  const struct palloc_variable *variable = (const void *)(how & ~(uintptr_t)PALLOC_HOW_MASK);
  if (variable) {
    bool fits = address - root <= variable->size && size <= variable->size - (address - root);
    return fits || !size ? unbounded : undecided;
  }

  struct object own = object_at(root);
  if (object_holds(&own, address, size))
    return bounds_of(&own);
  if (own.kind == OBJECT_UNKNOWN)
    return unbounded;
  bool escapes = (how & PALLOC_KIND_MASK) == PALLOC_ESCAPE;
  if (!escapes && !size)
    return palloc_find_bounds(root);

  /* If the root may be its own object's, then that object needs a note, whatever else it may be. */
  bool needs_note = escapes && object_holds(&own, root, 0);
  if (needs_note && !has_escaped_from(&own, address))
    return undecided;

  struct object landing = object_at(address);
  if (object_holds(&landing, address, size) &&
      (is_excused(root, &own, &landing) || (!escapes && is_of_unknown_origin(root, &own))))
    return bounds_of(&landing);
  if (escapes && (address == root || (needs_note && root == own.base) ||
                  (own.kind == OBJECT_FREED && object_spans(&own, address))))
    return palloc_find_bounds(root);
  return undecided;
}

struct palloc_bounds __palloc_lookup(uintptr_t root) { return palloc_find_bounds(root); }

static __attribute__((noinline)) struct palloc_bounds
check_in_stages(uintptr_t root, uintptr_t address, size_t size, uintptr_t how, uintptr_t pc) {
  struct palloc_bounds bounds = palloc_check_quickly(root, address, size, how);
  if (bounds.end || (how & PALLOC_KIND_MASK) == PALLOC_PROBE)
    return bounds;
  return palloc_check_fully(root, address, size, how, (struct site){pc, NULL});
}

/* The bytes from `address` to the end of the slot's object; negative if it is not inside. */
static inline int64_t room_in_slot(struct slot slot, uintptr_t address) {
  if (!slot.trailer || (int64_t)address < (int64_t)slot.base)
    return -1;
  int64_t end = (int64_t)__atomic_load_n(slot.trailer, __ATOMIC_RELAXED);
  return end < (int64_t)address ? -1 : end - (int64_t)address;
}

/* Unoptimised code calls this for every access, so the usual case comes first. */
struct palloc_bounds __palloc_check(uintptr_t root, uintptr_t address, size_t size, uintptr_t how) {
  struct slot slot = find_slot(root);
  int64_t room = room_in_slot(slot, address);
  if (room >= 0 && size <= (uint64_t)room && how <= PALLOC_HOW_MASK)
    return (struct palloc_bounds){slot.base, slot.trailer};
  return check_in_stages(root, address, size, how, (uintptr_t)__builtin_return_address(0));
}

static __attribute__((noinline)) size_t room_in_stages(uintptr_t root, uintptr_t address) {
  struct palloc_bounds bounds = palloc_check_quickly(root, address, 1, PALLOC_PROBE);
  if (!bounds.end)
    bounds = palloc_check_fully(root, address, 1, PALLOC_PROBE, (struct site){0, NULL});
  if (!bounds.end)
    return 0;
  if (bounds.end == &palloc_no_end)
    return SIZE_MAX;
  uintptr_t end = __atomic_load_n(bounds.end, __ATOMIC_RELAXED) & ~TRAILER_DIVERTED;
  return end > address ? end - address : 0;
}

size_t room_at(uintptr_t root, uintptr_t address) {
  if (!root)
    return SIZE_MAX;
  struct slot slot = find_slot(root);
  int64_t room = room_in_slot(slot.trailer ? slot : find_variable(root), address);
  return room > 0 ? (size_t)room : room_in_stages(root, address);
}

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#endif
