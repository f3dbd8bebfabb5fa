/* Enters stack variables in the table. This runs in every function that has one to enter. */
#include "objects/fake_stack.h"
#include "objects/seal.h"

#include <string.h>

#define MOST_QUICK_GRANULES 32

/* Copies between `width` and 2 * `width` entries as two pieces, which may overlap. */
static inline void copy_pattern(int8_t *to, size_t count, size_t width) {
  memcpy(to, palloc_near_pattern, width);
  memcpy(to + count - width, palloc_near_pattern + count - width, width);
}

static __attribute__((noinline)) struct palloc_entry
write_any_entry(uintptr_t base, size_t size, const struct palloc_variable *variable) {
  return (struct palloc_entry){register_variable(base, size, variable), base};
}

/* Returns the end word, or NULL if it takes write_any_entry. `leaf` is the spare granule's. */
static inline __attribute__((always_inline)) uint64_t *
write_small_entry(struct variable_leaf *leaf, uintptr_t base, size_t size,
                  const struct palloc_variable *variable) {
  size_t first = granule_index(base - PALLOC_GRANULE), count = size / PALLOC_GRANULE + 2;
  if (__builtin_expect(size < PALLOC_GRANULE && first + 2 <= GRANULES_PER_LEAF, 1))
    *(int16_t *)&leaf->near[first] = 1 << 8 | (uint8_t)NEAR_PADDING;
  else if (first + count > GRANULES_PER_LEAF || count > MOST_QUICK_GRANULES)
    return NULL;
  else if (count <= 4)
    copy_pattern(&leaf->near[first], count, 2);
  else if (count <= 8)
    copy_pattern(&leaf->near[first], count, 4);
  else if (count <= 16)
    copy_pattern(&leaf->near[first], count, 8);
  else
    copy_pattern(&leaf->near[first], count, 16);
  leaf->words[first] = (uintptr_t)variable;
  __atomic_store_n(&leaf->words[first + 1], base + size, __ATOMIC_RELAXED);
  return &leaf->words[first + 1];
}

/* A macro, because GCC makes no tail call from an inlined function that returns a struct. */
#define RETURN_ENTRY(leaf, base, size, variable)                                                   \
  do {                                                                                             \
    struct variable_leaf *known = (leaf);                                                          \
    uint64_t *end_word = known ? write_small_entry(known, base, size, variable) : NULL;            \
    if (__builtin_expect(!end_word, 0))                                                            \
      return write_any_entry(base, size, variable);                                                \
    return (struct palloc_entry){end_word, base};                                                  \
  } while (0)

/* Returns the seal's leaf, or NULL. */
static inline struct variable_leaf *write_seal(uintptr_t base, size_t size, uintptr_t frame,
                                               uintptr_t pc) {
  volatile struct variable_seal *seal = seal_of(base); /* plain stores beat a packed one */
  seal->pc = pc;
  seal->frame = (uint32_t)frame;
  seal->digest = seal_digest(pc, base + size);
  return variable_leaf((uintptr_t)seal);
}

static __attribute__((noinline)) struct palloc_entry
enter_after_search(uintptr_t base, size_t size, const struct palloc_variable *variable,
                   uintptr_t frame, uintptr_t pc) {
  uint32_t granule = fake_stack_search(base, size);
  if (granule)
    base = fake_stack_take(palloc_own_fake_stack, granule, base, pc);
  RETURN_ENTRY(granule ? variable_leaf(base) : write_seal(base, size, frame, pc), base, size,
               variable);
}

static __attribute__((noinline)) struct palloc_entry
enter_on_fake_stack(uintptr_t base, size_t size, const struct palloc_variable *variable,
                    uintptr_t frame, uintptr_t pc) {
  struct fake_stack *stack = palloc_own_fake_stack;
  uint32_t granule = fake_stack_try_next(stack, size);
  if (__builtin_expect(!granule, 0))
    return enter_after_search(base, size, variable, frame, pc);
  base = fake_stack_take(stack, granule, base, pc);
  RETURN_ENTRY(stack->leaf, base, size, variable);
}

#define CALLER ((uintptr_t)__builtin_return_address(0))

uint64_t *__palloc_enter_variable(uintptr_t base, size_t size,
                                  const struct palloc_variable *variable) {
  struct variable_leaf *leaf = write_seal(base, size, 0, CALLER);
  uint64_t *end_word = leaf ? write_small_entry(leaf, base, size, variable) : NULL;
  return end_word ? end_word : register_variable(base, size, variable);
}

struct palloc_entry __palloc_enter_local(uintptr_t base, size_t size,
                                         const struct palloc_variable *variable, uintptr_t frame) {
  RETURN_ENTRY(write_seal(base, size, frame, CALLER), base, size, variable);
}

struct palloc_entry __palloc_enter_movable(uintptr_t base, size_t size,
                                           const struct palloc_variable *variable,
                                           uintptr_t frame) {
  if (palloc_uses_fake_stacks)
    return enter_on_fake_stack(base, size, variable, frame, CALLER);
  RETURN_ENTRY(write_seal(base, size, frame, CALLER), base, size, variable);
}
