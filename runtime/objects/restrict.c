/* Restricts objects of every kind: poisons and unpoisons their bytes. */
#include "objects/operations.h"
#include "palloc2/bounds.h"
#include "stacks/registry.h"

uint64_t palloc_no_end = INT64_MAX;
struct sparse_map palloc_poison_map;

/* Without memory for the shadow, the bytes stay usable. */
static uint8_t *shadow_for(uintptr_t p, enum poison poison) {
  uint8_t *leaf = sparse_map_leaf(&palloc_poison_map, p);
  if (!leaf && poison)
    leaf = sparse_map_make_leaf(&palloc_poison_map, p, SHADOW_LEAF_SPAN / SHADOW_UNIT);
  return leaf ? &leaf[shadow_index(p)] : NULL;
}

/* [from, to) lies in one unit. Poisoning may do less than is asked, and unpoisoning more. */
static void paint_part(uintptr_t from, uintptr_t to, enum poison poison) {
  uint8_t *shadow = from < to ? shadow_for(from, poison) : NULL;
  if (!shadow)
    return;
  size_t low = from % SHADOW_UNIT, high = low + (to - from), usable = usable_bytes(*shadow);
  if (high < usable)
    return;
  if (poison)
    *shadow = poison + smaller(low, usable);
  else
    *shadow = high == SHADOW_UNIT ? 0 : *shadow - usable + high;
}

static void paint(uintptr_t from, uintptr_t to, enum poison poison) {
  uintptr_t first = smaller(align_up(from, SHADOW_UNIT), to), last = to & -SHADOW_UNIT;
  paint_part(from, first, poison);
  for (uintptr_t p = first, next; p < last; p = next) {
    next = smaller(last, (p | (SHADOW_LEAF_SPAN - 1)) + 1);
    uint8_t *shadow = shadow_for(p, poison);
    if (shadow)
      memset(shadow, poison, (next - p) / SHADOW_UNIT);
  }
  if (first <= last)
    paint_part(last, to, poison);
}

/* What follows an object in its last unit is padding. */
static uintptr_t end_of_last_unit(const struct object *object) {
  return align_up(object->end, SHADOW_UNIT);
}

/* Sends every check on this live object to the slow path, until it dies or is resized. Any spare
 * tail moves into the shadow, while its container may be changing on another thread. */
static void divert_object(struct object object) {
  uint64_t word = load_relaxed(*object.end_word);
  do {
    if (!object_spans(&object, word))
      return;
    paint(object.base, end_of_last_unit(&object), POISON_NONE);
    if (word < object.end)
      paint(word, end_of_last_unit(&object), POISON_BY_CONTAINER);
    if (object.kind == OBJECT_HEAP)
      palloc2_watch(object.base); /* so that its free leaves the fast path */
  } while (!cas_relaxed(*(uint64_t *)object.end_word, &word,
                        (true_end_at(object.end_word) ?: word) | TRAILER_DIVERTED));
}

void object_restrict(uintptr_t from, uintptr_t to, enum poison poison) {
  const uintptr_t address_space_end = (uintptr_t)PALLOC_ZONE_COUNT << PALLOC_ZONE_SHIFT;
  if (from >= to || to > address_space_end)
    return;
  struct object object = object_at(from);
  if (object.kind == OBJECT_UNKNOWN) {
    if (poison && !is_diverted(&palloc_no_end))
      __atomic_fetch_or(&palloc_no_end, TRAILER_DIVERTED, __ATOMIC_RELAXED);
    paint(from, to, poison);
  } else if (object_holds(&object, from, 1)) {
    if (!is_diverted(object.end_word) && (poison || to > spare_start(object.end_word)))
      divert_object(object);
    if (is_diverted(object.end_word))
      paint(from, to < object.end ? to : end_of_last_unit(&object), poison);
  }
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
