/* Poisons and unpoisons memory, and has <sanitizer/asan_interface.h>'s functions for that. */
#include "objects/poison.h"

#include "os/memory.h"
#include "os/options.h"
#include "palloc2/bounds.h"
#include "stacks/registry.h"

#include <string.h>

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
  uintptr_t first = smaller((from + SHADOW_UNIT - 1) & -SHADOW_UNIT, to), last = to & -SHADOW_UNIT;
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
  return (object->end + SHADOW_UNIT - 1) & -SHADOW_UNIT;
}

/* Moves any spare tail into the shadow, while its container may be changing on another thread. */
static void divert_heap_object(const struct object *object) {
  uint64_t trailer;
  do {
    trailer = __atomic_load_n(object->end_word, __ATOMIC_RELAXED);
    if (!object_spans(object, trailer))
      return;
    paint(object->base, end_of_last_unit(object), POISON_NONE);
    if (trailer < object->end)
      paint(trailer, end_of_last_unit(object), POISON_BY_CONTAINER);
  } while (!palloc2_divert(object->base, trailer));
}

void divert_object(const struct object *object) {
  if (object->kind == OBJECT_LIVE) {
    divert_heap_object(object);
  } else if (!is_diverted(object->end_word)) {
    paint(object->base, end_of_last_unit(object), POISON_NONE);
    __atomic_fetch_or((uint64_t *)object->end_word, TRAILER_DIVERTED, __ATOMIC_RELAXED);
  }
}

void set_poison(uintptr_t from, uintptr_t to, enum poison poison) {
  const uintptr_t address_space_end = (uintptr_t)PALLOC_ZONE_COUNT << PALLOC_ZONE_SHIFT;
  if (from >= to || to > address_space_end)
    return;
  struct object object = object_at(from);
  if (object.kind == OBJECT_UNKNOWN) {
    if (poison && !is_diverted(&palloc_no_end))
      __atomic_fetch_or(&palloc_no_end, TRAILER_DIVERTED, __ATOMIC_RELAXED);
    paint(from, to, poison);
  } else if (object_holds(&object, from, 1)) {
    if (poison || to > spare_start(object.end_word))
      divert_object(&object);
    if (is_diverted(object.end_word))
      paint(from, to < object.end ? to : end_of_last_unit(&object), poison);
  }
}

uintptr_t first_unusable(uintptr_t from, uintptr_t to) {
  struct object object = object_at(from);
  if (object.kind == OBJECT_UNKNOWN)
    return from + unpoisoned_run(&palloc_no_end, from, to - from);
  if (!object_holds(&object, from, 0))
    return from;
  return from + unpoisoned_run(object.end_word, from, smaller(to, object.end) - from);
}

/* On a stack in the heap, the shadow may still have the poison of variables that have ended. */
bool is_poisoned_in_heap(uintptr_t p) {
  struct slot slot = find_slot(p);
  return slot.trailer && !variable_leaf(p) && !unpoisoned_run(slot.trailer, p, 1);
}

EXPORT void __asan_poison_memory_region(const volatile void *start, size_t size) {
  if (options()->allow_user_poisoning)
    set_poison((uintptr_t)start, (uintptr_t)start + size, POISON_BY_USER);
}

EXPORT void __asan_unpoison_memory_region(const volatile void *start, size_t size) {
  if (options()->allow_user_poisoning)
    set_poison((uintptr_t)start, (uintptr_t)start + size, POISON_NONE);
}

EXPORT void *__asan_region_is_poisoned(void *start, size_t size) {
  uintptr_t from = (uintptr_t)start, to = from + smaller(size, UINTPTR_MAX - from);
  uintptr_t bad = first_unusable(from, to);
  return bad < to ? (void *)bad : NULL;
}

EXPORT int __asan_address_is_poisoned(const volatile void *address) {
  return first_unusable((uintptr_t)address, (uintptr_t)address + 1) == (uintptr_t)address;
}

void adopt_stack(const void *low, size_t size, bool is_of_fiber) {
  struct object stack = object_at((uintptr_t)low);
  if (stack.kind == OBJECT_LIVE)
    divert_object(&stack);
  if (is_of_fiber && !in_heap_window((uintptr_t)low))
    stacks_add_fiber((struct stack_range){(uintptr_t)low, (uintptr_t)low + size});
}
