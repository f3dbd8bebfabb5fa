/* Enters stack variables in the table. This runs in every function that has one to enter.
 *
 * Each rarer case is a tail call, so that the common ones save no register. */
#include "objects/fake_stack.h"

static NOINLINE struct palloc_entry begin_slowly(uintptr_t base, size_t size,
                                                 const struct palloc_variable *variable,
                                                 enum object_kind kind) {
  return (struct palloc_entry){object_begin(base, size, variable, kind), base};
}

/* A macro, because GCC makes no tail call from an inlined function that returns a struct. */
#define RETURN_ENTRY(leaf, base, size, variable, kind)                                             \
  do {                                                                                             \
    struct variable_leaf *known = (leaf);                                                          \
    uint64_t *end_word = known ? object_begin_in(known, base, size, variable, kind) : NULL;        \
    if (unlikely(!end_word))                                                                       \
      return begin_slowly(base, size, variable, kind);                                             \
    return (struct palloc_entry){end_word, base};                                                  \
  } while (0)

static NOINLINE struct palloc_entry clear_and_enter(uintptr_t base, size_t size,
                                                    const struct palloc_variable *variable,
                                                    uintptr_t frame, uintptr_t pc) {
  clear_older_paint(base, size);
  RETURN_ENTRY(write_seal(base, size, frame, pc), base, size, variable, OBJECT_STACK);
}

#define RETURN_ENTRY_IN_PLACE(will_paint, pc)                                                      \
  do {                                                                                             \
    if (unlikely(!(will_paint) && room_table()))                                                   \
      return clear_and_enter(base, size, variable, frame, pc);                                     \
    RETURN_ENTRY(write_seal(base, size, frame, pc), base, size, variable, OBJECT_STACK);           \
  } while (0)

static NOINLINE struct palloc_entry enter_in_place(PALLOC_ENTER, uintptr_t pc) {
  RETURN_ENTRY_IN_PLACE(will_paint, pc);
}

static NOINLINE struct palloc_entry enter_after_search(PALLOC_ENTER, uintptr_t pc) {
  struct fake_place place = fake_stack_search(base, size);
  if (!place.granule)
    return enter_in_place(base, size, variable, frame, will_paint, pc);
  base = fake_stack_take(place.stack, place.stack->leaf, place.granule, base, pc);
  RETURN_ENTRY(place.stack->leaf, base, size, variable, OBJECT_FAKE_STACK);
}

static NOINLINE struct palloc_entry enter_after_miss(PALLOC_ENTER, uintptr_t pc) {
  struct fake_stack *stack = palloc_own_fake_stack;
  size_t index = fake_class_for(size);
  if (index >= FAKE_CLASS_COUNT || (stack && fake_class_is_paused(&stack->classes[index], base)))
    return enter_in_place(base, size, variable, frame, will_paint, pc);
  return enter_after_search(base, size, variable, frame, will_paint, pc);
}

static NOINLINE struct palloc_entry enter_smallest_after_miss(PALLOC_ENTER, uintptr_t pc) {
  if (unlikely(!fake_class_is_paused(&palloc_own_fake_stack->classes[0], base)))
    return enter_after_search(base, size, variable, frame, will_paint, pc);
  RETURN_ENTRY_IN_PLACE(will_paint, pc);
}

/* A free slot has no paint. */
static NOINLINE struct palloc_entry enter_on_fake_stack(PALLOC_ENTER, uintptr_t pc) {
  struct fake_stack *stack = palloc_own_fake_stack;
  uint32_t granule = fake_stack_try_next(stack, size);
  if (unlikely(!granule))
    return enter_after_miss(base, size, variable, frame, will_paint, pc);
  base = fake_stack_take(stack, stack->leaf, granule, base, pc);
  RETURN_ENTRY(stack->leaf, base, size, variable, OBJECT_FAKE_STACK);
}

/* Most variables are of the smallest class, for which all is constant. Each has the `near` entries
 * of the largest that would fit, as it may in any slot that has been used before. */
#define RETURN_ENTRY_ON_FAKE_STACK(will_paint, pc)                                                 \
  do {                                                                                             \
    struct fake_stack *stack = palloc_own_fake_stack;                                              \
    if (unlikely(!stack || size > FAKE_SMALLEST_CAPACITY))                                         \
      return enter_on_fake_stack(base, size, variable, frame, will_paint, pc);                     \
    size_t granule = fake_stack_advance_smallest(stack);                                           \
    struct variable_leaf *leaf = stack->leaf;                                                      \
    if (unlikely(!granule || !fake_slot_is_free(fake_slot_in(leaf, granule))))                     \
      return enter_smallest_after_miss(base, size, variable, frame, will_paint, pc);               \
    base = fake_stack_take(stack, leaf, granule, base, pc);                                        \
    *(uint32_t *)&leaf->near[granule - 1] = 3 << 24 | 2 << 16 | 1 << 8 | (uint8_t)NEAR_PADDING;    \
    return (struct palloc_entry){                                                                  \
        object_begin_words(leaf, granule, base + size, variable, OBJECT_FAKE_STACK), base};        \
  } while (0)

static NOINLINE struct palloc_entry enter_moved(PALLOC_ENTER, uintptr_t pc) {
  RETURN_ENTRY_ON_FAKE_STACK(will_paint, pc);
}

static NOINLINE struct palloc_entry move_contents(PALLOC_ENTER, uintptr_t pc) {
  struct palloc_entry entry = enter_moved(base, size, variable, frame, will_paint, pc);
  memmove((void *)entry.base, (const void *)base, size);
  return entry;
}

struct palloc_entry __palloc_enter_local_v2(PALLOC_ENTER) {
  RETURN_ENTRY_IN_PLACE(will_paint, CALLER);
}

struct palloc_entry __palloc_enter_movable_v2(PALLOC_ENTER) {
  if (palloc_uses_fake_stacks)
    RETURN_ENTRY_ON_FAKE_STACK(will_paint, CALLER);
  RETURN_ENTRY_IN_PLACE(will_paint, CALLER);
}

struct palloc_entry __palloc_enter_in_use_v2(PALLOC_ENTER) {
  if (palloc_uses_fake_stacks)
    return move_contents(base, size, variable, frame, will_paint, CALLER);
  RETURN_ENTRY_IN_PLACE(will_paint, CALLER);
}

struct palloc_entry __palloc_enter_local(uintptr_t base, size_t size,
                                         const struct palloc_variable *variable, uintptr_t frame) {
  RETURN_ENTRY_IN_PLACE(false, CALLER);
}

struct palloc_entry __palloc_enter_movable(uintptr_t base, size_t size,
                                           const struct palloc_variable *variable,
                                           uintptr_t frame) {
  if (palloc_uses_fake_stacks)
    return enter_moved(base, size, variable, frame, false, CALLER);
  RETURN_ENTRY_IN_PLACE(false, CALLER);
}

struct palloc_entry __palloc_enter_in_use(uintptr_t base, size_t size,
                                          const struct palloc_variable *variable, uintptr_t frame) {
  if (palloc_uses_fake_stacks)
    return move_contents(base, size, variable, frame, false, CALLER);
  RETURN_ENTRY_IN_PLACE(false, CALLER);
}

void __palloc_paint_variable(uintptr_t base, size_t size) {
  room_clear(base - PALLOC_BLANK_BEFORE, base);
  room_clear(granule_start(base + size), padded_end(base, size));
  if (size <= LARGEST_VARIABLE)
    room_paint(base, base + size);
}

void __palloc_clear_variable(uintptr_t base, size_t size) {
  room_clear(end_of(base), end_of(base) + size);
}
