/* Strays: pointers that were made from memory without bounds and happen to lie in a variable, as a
 * 1-based view of an unchecked table may. They may reach such memory again. */
#ifndef PALLOC_CHECKS_STRAYS_H
#define PALLOC_CHECKS_STRAYS_H

#include "objects/variables.h"

#define STRAY_CAPACITY 256

/* The latest ones, in a ring. Relaxed atomics. */
extern INTERNAL uintptr_t palloc_strays[STRAY_CAPACITY];
extern INTERNAL size_t palloc_stray_count;

static inline bool is_stray(uintptr_t pointer) {
  size_t count = __atomic_load_n(&palloc_stray_count, __ATOMIC_RELAXED);
  for (size_t i = 0; i < count && i < STRAY_CAPACITY; i++)
    if (__atomic_load_n(&palloc_strays[i], __ATOMIC_RELAXED) == pointer)
      return true;
  return false;
}

/* `pointer` escapes from a root that has no bounds. */
static inline void record_if_stray(uintptr_t pointer) {
  if (!find_variable(pointer).trailer || is_stray(pointer))
    return;
  size_t turn = __atomic_fetch_add(&palloc_stray_count, 1, __ATOMIC_RELAXED);
  __atomic_store_n(&palloc_strays[turn % STRAY_CAPACITY], pointer, __ATOMIC_RELAXED);
}

#endif
