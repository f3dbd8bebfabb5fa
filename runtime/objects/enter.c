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

static NOINLINE struct palloc_entry enter_after_search(PALLOC_ENTER, uintptr_t pc) {
  uint32_t granule = fake_stack_search(base, size);
  if (!granule)
    RETURN_ENTRY_IN_PLACE(will_paint, pc);
  base = fake_stack_take(palloc_own_fake_stack, granule, base, pc);
  RETURN_ENTRY(palloc_own_fake_stack->leaf, base, size, variable, OBJECT_FAKE_STACK);
}

/* A free slot has no paint. */
static NOINLINE struct palloc_entry enter_on_fake_stack(PALLOC_ENTER, uintptr_t pc) {
  struct fake_stack *stack = palloc_own_fake_stack;
  uint32_t granule = fake_stack_try_next(stack, size);
  if (unlikely(!granule))
    return enter_after_search(base, size, variable, frame, will_paint, pc);
  base = fake_stack_take(stack, granule, base, pc);
  RETURN_ENTRY(stack->leaf, base, size, variable, OBJECT_FAKE_STACK);
}

static NOINLINE struct palloc_entry move_to_fake_stack(PALLOC_ENTER, uintptr_t pc) {
  struct palloc_entry entry = enter_on_fake_stack(base, size, variable, frame, will_paint, pc);
  memmove((void *)entry.base, (const void *)base, size);
  return entry;
}

#define DEFINE_ENTRY_POINTS(name, moves, move)                                                     \
  struct palloc_entry name(uintptr_t base, size_t size, const struct palloc_variable *variable,    \
                           uintptr_t frame) {                                                      \
    if (moves)                                                                                     \
      return move(base, size, variable, frame, false, CALLER);                                     \
    RETURN_ENTRY_IN_PLACE(false, CALLER);                                                          \
  }                                                                                                \
  struct palloc_entry name##_v2(PALLOC_ENTER) {                                                    \
    if (moves)                                                                                     \
      return move(base, size, variable, frame, will_paint, CALLER);                                \
    RETURN_ENTRY_IN_PLACE(will_paint, CALLER);                                                     \
  }

DEFINE_ENTRY_POINTS(__palloc_enter_local, false, enter_on_fake_stack)
DEFINE_ENTRY_POINTS(__palloc_enter_movable, palloc_uses_fake_stacks, enter_on_fake_stack)
DEFINE_ENTRY_POINTS(__palloc_enter_in_use, palloc_uses_fake_stacks, move_to_fake_stack)

void __palloc_paint_variable(uintptr_t base, size_t size) {
  room_clear(base - PALLOC_BLANK_BEFORE, base);
  room_clear(granule_start(base + size), padded_end(base, size));
  if (size <= LARGEST_VARIABLE)
    room_paint(base, base + size);
}

void __palloc_clear_variable(uintptr_t base, size_t size) {
  room_clear(end_of(base), end_of(base) + size);
}
