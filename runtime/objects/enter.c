/* Enters stack variables in the table. This runs in every function that has one to enter. */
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

static NOINLINE struct palloc_entry enter_after_search(uintptr_t base, size_t size,
                                                       const struct palloc_variable *variable,
                                                       uintptr_t frame, uintptr_t pc) {
  uint32_t granule = fake_stack_search(base, size);
  if (granule)
    base = fake_stack_take(palloc_own_fake_stack, granule, base, pc);
  RETURN_ENTRY(granule ? variable_leaf(base) : write_seal(base, size, frame, pc), base, size,
               variable, granule ? OBJECT_FAKE_STACK : OBJECT_STACK);
}

static NOINLINE struct palloc_entry enter_on_fake_stack(uintptr_t base, size_t size,
                                                        const struct palloc_variable *variable,
                                                        uintptr_t frame, uintptr_t pc) {
  struct fake_stack *stack = palloc_own_fake_stack;
  uint32_t granule = fake_stack_try_next(stack, size);
  if (unlikely(!granule))
    return enter_after_search(base, size, variable, frame, pc);
  base = fake_stack_take(stack, granule, base, pc);
  RETURN_ENTRY(stack->leaf, base, size, variable, OBJECT_FAKE_STACK);
}

static NOINLINE struct palloc_entry move_to_fake_stack(uintptr_t base, size_t size,
                                                       const struct palloc_variable *variable,
                                                       uintptr_t frame, uintptr_t pc) {
  struct palloc_entry entry = enter_on_fake_stack(base, size, variable, frame, pc);
  memmove((void *)entry.base, (const void *)base, size);
  return entry;
}

struct palloc_entry __palloc_enter_local(uintptr_t base, size_t size,
                                         const struct palloc_variable *variable, uintptr_t frame) {
  RETURN_ENTRY(write_seal(base, size, frame, CALLER), base, size, variable, OBJECT_STACK);
}

struct palloc_entry __palloc_enter_movable(uintptr_t base, size_t size,
                                           const struct palloc_variable *variable,
                                           uintptr_t frame) {
  if (palloc_uses_fake_stacks)
    return enter_on_fake_stack(base, size, variable, frame, CALLER);
  RETURN_ENTRY(write_seal(base, size, frame, CALLER), base, size, variable, OBJECT_STACK);
}

struct palloc_entry __palloc_enter_in_use(uintptr_t base, size_t size,
                                          const struct palloc_variable *variable, uintptr_t frame) {
  if (palloc_uses_fake_stacks)
    return move_to_fake_stack(base, size, variable, frame, CALLER);
  RETURN_ENTRY(write_seal(base, size, frame, CALLER), base, size, variable, OBJECT_STACK);
}
