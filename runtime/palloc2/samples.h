/* What the heap does for a sampled profile. The fast paths count bytes, and decline the allocation
 * that uses up its thread's credit. A sampled object is watched, so its mark ends with it. */
#ifndef PALLOC_PALLOC2_SAMPLES_H
#define PALLOC_PALLOC2_SAMPLES_H

#include "palloc2/layout.h"

/* Relaxed atomic; never turns false again. */
extern INTERNAL bool palloc2_is_sampling;

void palloc2_start_sampling(void);

/* False, with nothing spent, if there is too little. `size` is at most PTRDIFF_MAX. */
static inline bool spend_sample_credit(struct thread_heap *heap, size_t size) {
  if (likely((heap->sample_credit -= (ptrdiff_t)size) >= 0))
    return true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST); /* so that GCC subtracts in place */
  heap->sample_credit += (ptrdiff_t)size;
  return false;
}

/* As heap_alloc, but from the shared heap. Watching an object slows the frees of its neighbours,
 * and there they are samples too. */
void *palloc2_alloc_apart(size_t size, size_t alignment, bool zeroed);

/* For a live object. A mark of 0 says that it is no sample. */
void palloc2_set_sample(uintptr_t base, uint32_t mark);
uint32_t palloc2_get_sample(uintptr_t base);

#endif
