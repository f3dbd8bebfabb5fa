/* Restricts objects of every kind: poisons and unpoisons their bytes. */
#include "objects/operations.h"
#include "objects/repaint.h"
#include "palloc2/bounds.h"
#include "stacks/registry.h"
#include "stacks/threads.h"

#define ADDRESS_SPACE_END ((uintptr_t)PALLOC_ZONE_COUNT << PALLOC_ZONE_SHIFT)

uint64_t palloc_no_end = INT64_MAX;
struct sparse_map palloc_poison_map;
bool palloc_has_shadow;
struct poison_excuses poison_excuses;

/* [from, to) lies in one unit. Poisoning may do less than is asked, and unpoisoning more. */
static inline void shade_part(uint8_t *leaf, uintptr_t from, uintptr_t to, enum poison poison) {
  uint8_t *shadow = &leaf[shadow_index(from)];
  size_t low = from % SHADOW_UNIT, high = low + (to - from), usable = usable_bytes(*shadow);
  if (high < usable)
    return;
  if (poison)
    *shadow = poison + smaller(low, usable);
  else
    *shadow = high == SHADOW_UNIT ? 0 : *shadow - usable + high;
}

/* [from, to) lies in this leaf. */
static ALWAYS_INLINE void shade_in_leaf(uint8_t *leaf, uintptr_t from, uintptr_t to,
                                        enum poison poison) {
  if (unlikely(from % SHADOW_UNIT)) {
    uintptr_t next = smaller(align_up(from, SHADOW_UNIT), to);
    shade_part(leaf, from, next, poison);
    from = next;
  }
  if (to % SHADOW_UNIT && from < to)
    shade_part(leaf, align_down(to, SHADOW_UNIT), to, poison);
  uint64_t word = UINT64_MAX / UINT8_MAX * poison, stride[] = {word, word};
  if (to - from <= PALLOC_MOST_ROOM)
    room_copy(&leaf[shadow_index(from)], (const uint8_t *)stride, 0, (to - from) / SHADOW_UNIT);
  else
    memset(&leaf[shadow_index(from)], poison, (to - from) / SHADOW_UNIT);
}

/* Without memory for the shadow, the bytes stay usable. */
static void shade(uintptr_t from, uintptr_t to, enum poison poison) {
  for (uintptr_t next; from < to; from = next) {
    next = smaller(to, (from | (SHADOW_LEAF_SPAN - 1)) + 1);
    uint8_t *leaf = sparse_map_leaf(&palloc_poison_map, from);
    if (!leaf && poison) {
      store_relaxed(palloc_has_shadow, true);
      leaf = sparse_map_make_leaf(&palloc_poison_map, from, SHADOW_LEAF_SPAN / SHADOW_UNIT);
    }
    if (leaf)
      shade_in_leaf(leaf, from, next, poison);
  }
}

void shadow_erase(uintptr_t from, uintptr_t to) {
  const uintptr_t zone_span = (uintptr_t)1 << PALLOC_ZONE_SHIFT, page_span = 4 * KIB * SHADOW_UNIT;
  to = smaller(to, ADDRESS_SPACE_END);
  for (uintptr_t next; from < to; from = next) {
    next = smaller(to, align_up(from + 1, zone_span));
    if (load_relaxed(palloc_poison_map.zones[zone_of(from)]) &&
        (from = first_poisoned(from, next)) < next) {
      next = smaller(next, align_up(from + 1, page_span));
      shade(from, next, POISON_NONE);
    }
  }
}

/* Poisoning a part of a unit keeps what the rest has, which must not be an earlier variable's. */
static void erase_earlier_variable(uintptr_t p) {
  uintptr_t unit = align_down(p, SHADOW_UNIT);
  if (p != unit && shadow_at(p) & POISON_OF_VARIABLE)
    shade(unit, unit + SHADOW_UNIT, POISON_NONE);
}

/* What follows an object in its last unit is padding. */
static uintptr_t end_of_last_unit(const struct object *object) {
  return align_up(object->end, SHADOW_UNIT);
}

/* Sends every check on this live object to the slow path, until it dies or is resized. Any spare
 * tail moves into the shadow, while its container may be changing on another thread. */
static NOINLINE void divert_object(struct object object) {
  uint64_t word = load_relaxed(*object.end_word);
  do {
    if (!object_spans(&object, word))
      return;
    shade(object.base, end_of_last_unit(&object), POISON_NONE);
    if (word < object.end)
      shade(word, end_of_last_unit(&object), POISON_BY_CONTAINER);
    if (object.kind == OBJECT_HEAP)
      palloc2_watch(object.base); /* so that its free leaves the fast path */
  } while (!cas_relaxed(*(uint64_t *)object.end_word, &word,
                        (true_end_at(object.end_word) ?: word) | TRAILER_DIVERTED));
}

/* Whether an entry before p, in the heap object at `base`, may vouch for p. None reaches across
 * poison. */
static inline bool is_in_reach(uintptr_t base, uintptr_t p) {
  if (p % SHADOW_UNIT)
    return true;
  const uint8_t *leaf = sparse_map_leaf(&palloc_poison_map, p - 1);
  return p != base && !(leaf && leaf[shadow_index(p - 1)]);
}

/* For both, the shadow already says that [from, to) is poisoned. */
static ALWAYS_INLINE void take_room_in_heap(uintptr_t base, uintptr_t from, uintptr_t to) {
  clear_part(base, align_up(from, PALLOC_UNIT), to);
  if (is_in_reach(base, from))
    room_lower_before(from);
}

static void take_room(const struct object *object, uintptr_t from, uintptr_t to) {
  if (object->kind == OBJECT_HEAP) {
    take_room_in_heap(object->base, from, to);
  } else {
    room_clear(align_up(from, PALLOC_UNIT), to);
    room_lower_before(from);
  }
}

/* Whether no variable lies in this part of the object, or just after it. Stack variables themselves
 * are painted by checked code alone. */
static bool is_paintable(const struct object *object, uintptr_t from, uintptr_t to) {
  if (object->kind == OBJECT_HEAP)
    return !may_have_variables(from, to) && !is_damaged(object);
  if (object->kind == OBJECT_UNKNOWN)
    return !may_have_variables(from, to) && may_paint_unbounded(from);
  uintptr_t p = granule_start(from), limit = smaller(to + PALLOC_BLANK_BEFORE, object->end);
  while (p < limit && granule_is_of(p, object->base))
    p += PALLOC_GRANULE;
  return p >= limit && object->kind >= OBJECT_GLOBAL;
}

/* The entries vouch for nothing after `to`, so poisoning a neighbour will find none to lower. */
static void give_room(const struct object *object, uintptr_t from, uintptr_t to) {
  to = smaller(to, from + PALLOC_MOST_ROOM);
  if (!is_paintable(object, from, to))
    return;
  if (object->kind == OBJECT_HEAP)
    paint_own_part(room_table(), object->base, from, to);
  else
    room_paint_part(room_table(), align_down(from, PALLOC_UNIT), to, to);
}

/* For a diverted object. */
static void restrict_part(const struct object *object, uintptr_t from, uintptr_t to,
                          enum poison poison) {
  if (poison && object_is_in_table(object)) {
    poison += POISON_OF_VARIABLE;
  } else if (poison) {
    erase_earlier_variable(from);
    erase_earlier_variable(to);
  }
  shade(from, to < object->end ? to : end_of_last_unit(object), poison);
  to = smaller(smaller(to, object->end), ROOM_ADDRESS_LIMIT);
  if (!room_table() || from >= to)
    return;
  if (poison)
    take_room(object, from, to);
  else
    give_room(object, from, to);
}

static NOINLINE void restrict_any(uintptr_t from, uintptr_t to, enum poison poison) {
  if (from >= to || to > ADDRESS_SPACE_END)
    return;
  struct object object = object_at(from);
  if (object.kind == OBJECT_UNKNOWN) {
    object.end = ADDRESS_SPACE_END;
    object.end_word = &palloc_no_end;
    if (poison && !is_diverted(&palloc_no_end))
      __atomic_fetch_or(&palloc_no_end, TRAILER_DIVERTED, __ATOMIC_RELAXED);
    if (poison)
      stacks_enter_thread(); /* It may be a thread-local variable, whose end we have to hear of. */
  } else if (!object_holds(&object, from, 1)) {
    return;
  } else if (!is_diverted(object.end_word) && (poison || to > spare_start(object.end_word))) {
    divert_object(object);
  }
  if (is_diverted(object.end_word))
    restrict_part(&object, from, to, poison);
  else if (object.kind == OBJECT_UNKNOWN)
    shade(from, to, poison);
}

/* The usual call is for a small part of a pool in the heap, which is diverted already. */
static ALWAYS_INLINE bool restrict_in_pool(uintptr_t from, uintptr_t to, enum poison poison) {
  struct slot slot = find_slot(from);
  if (!slot.trailer || to - from - 1 >= PALLOC_MOST_ROOM || from < slot.base)
    return false;
  uint64_t end = load_relaxed(*slot.trailer) ^ TRAILER_DIVERTED;
  uint8_t *leaf = sparse_map_leaf(&palloc_poison_map, from);
  if ((int64_t)to >= (int64_t)end || end > last_end_in(slot) || !leaf || variable_leaf(from) ||
      (from ^ (to + PALLOC_BLANK_BEFORE)) >= LEAF_SPAN)
    return false;
  shade_in_leaf(leaf, from, to, poison);
  if (room_table() && poison)
    take_room_in_heap(slot.base, from, to);
  else if (room_table())
    paint_own_part(room_table(), slot.base, from, to);
  return true;
}

static NOINLINE void unpoison(uintptr_t from, uintptr_t to) {
  if (unlikely(!restrict_in_pool(from, to, POISON_NONE)))
    restrict_any(from, to, POISON_NONE);
}

static NOINLINE void add_poison(uintptr_t from, uintptr_t to, enum poison poison) {
  if (!poison)
    __builtin_unreachable();
  if (unlikely(!restrict_in_pool(from, to, poison)))
    restrict_any(from, to, poison);
}

void object_restrict(uintptr_t from, uintptr_t to, enum poison poison) {
  if (poison)
    add_poison(from, to, poison);
  else
    unpoison(from, to);
}

/* On a stack in the heap, the shadow may still have the poison of variables that have ended. */
bool is_poisoned_in_heap(uintptr_t p) {
  struct slot slot = find_slot(p);
  return slot.trailer && !variable_leaf(p) && !unpoisoned_run(slot.trailer, p, 1);
}

void adopt_stack(const void *low, size_t size, bool is_of_fiber) {
  struct object stack = object_at((uintptr_t)low);
  if (object_is_live_in_heap(&stack))
    divert_object(stack);
  if (is_of_fiber && !in_heap_window((uintptr_t)low))
    stacks_add_fiber((struct stack_range){(uintptr_t)low, (uintptr_t)low + size});
}
