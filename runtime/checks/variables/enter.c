/* Enters stack variables in the table. This runs in every function that has one to enter. */
#include "checks/variables/apart.h"
#include "checks/variables/seal.h"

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

/* `leaf` is that of the spare granule, or NULL. */
static inline __attribute__((always_inline)) struct palloc_entry
write_entry(struct variable_leaf *leaf, uintptr_t base, size_t size,
            const struct palloc_variable *variable) {
  size_t first = granule_index(base - PALLOC_GRANULE), count = size / PALLOC_GRANULE + 2;
  if (__builtin_expect(!leaf || first + count > GRANULES_PER_LEAF, 0))
    return write_any_entry(base, size, variable);
  if (count == 2)
    *(int16_t *)&leaf->near[first] = 1 << 8 | (uint8_t)NEAR_PADDING;
  else if (count <= 4)
    copy_pattern(&leaf->near[first], count, 2);
  else if (count <= 8)
    copy_pattern(&leaf->near[first], count, 4);
  else if (count <= 16)
    copy_pattern(&leaf->near[first], count, 8);
  else if (count <= MOST_QUICK_GRANULES)
    copy_pattern(&leaf->near[first], count, 16);
  else
    return write_any_entry(base, size, variable);
  leaf->words[first] = (uintptr_t)variable;
  __atomic_store_n(&leaf->words[first + 1], base + size, __ATOMIC_RELAXED);
  return (struct palloc_entry){&leaf->words[first + 1], base};
}

static inline __attribute__((always_inline)) struct palloc_entry
enter_in_place(uintptr_t base, size_t size, const struct palloc_variable *variable, uintptr_t frame,
               uintptr_t pc) {
  volatile struct variable_seal *seal = seal_of(base); /* plain stores beat a packed one */
  seal->pc = pc;
  seal->frame = (uint32_t)frame;
  seal->digest = seal_digest(pc, base + size);
  return write_entry(variable_leaf(base - PALLOC_GRANULE), base, size, variable);
}

static __attribute__((noinline)) struct palloc_entry
enter_apart(uintptr_t base, size_t size, const struct palloc_variable *variable, uintptr_t frame,
            uintptr_t pc) {
  uintptr_t moved = apart_take_slot(base, size, pc);
  if (!moved)
    return enter_in_place(base, size, variable, frame, pc);
  return write_entry(apart_stack_at(moved)->leaf, moved, size, variable);
}

#define CALLER ((uintptr_t)__builtin_return_address(0))

uint64_t *__palloc_enter_variable(uintptr_t base, size_t size,
                                  const struct palloc_variable *variable) {
  return enter_in_place(base, size, variable, 0, CALLER).end_word;
}

struct palloc_entry __palloc_enter_local(uintptr_t base, size_t size,
                                         const struct palloc_variable *variable, uintptr_t frame) {
  return enter_in_place(base, size, variable, frame, CALLER);
}

struct palloc_entry __palloc_enter_movable(uintptr_t base, size_t size,
                                           const struct palloc_variable *variable,
                                           uintptr_t frame) {
  if (palloc_keeps_apart)
    return enter_apart(base, size, variable, frame, CALLER);
  return enter_in_place(base, size, variable, frame, CALLER);
}
