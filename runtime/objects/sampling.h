/* Chooses the allocations whose stacks a heap profile keeps, when not all are recorded. Each byte
 * is as likely to be chosen as any other, whatever came before it. */
#ifndef PALLOC_OBJECTS_SAMPLING_H
#define PALLOC_OBJECTS_SAMPLING_H

#include "fast_path.h"
#include "report/history.h"

#ifdef HEAP_HAS_SLOTS

/* Starts if the options ask for it. */
void sampling_start(void);

static inline bool is_sampling(void) { return unlikely(load_relaxed(palloc2_is_sampling)); }

/* For an allocation that the credit does not cover. Renews that, and says whether it is chosen. */
bool sampling_renew(size_t size);

/* Counts an allocation that no fast path has. */
static inline bool sampling_chooses(size_t size) {
  struct thread_heap *heap = palloc2_my_heap;
  return (heap == &palloc2_shared_heap || !spend_sample_credit(heap, size)) && sampling_renew(size);
}

/* As heap_alloc, for an allocation that may be chosen. */
void *sampling_alloc(size_t size, size_t alignment, bool zeroed, uintptr_t pc);

/* A resized object counts as a new one. */
static inline void sampling_resized(const void *old, const void *p, size_t size, uintptr_t pc) {
  bool is_chosen = sampling_chooses(size);
  if (is_chosen || p == old)
    palloc2_set_sample((uintptr_t)p, is_chosen ? history_capture(pc) : 0);
}

/* How many live objects of this size one sample stands for. */
double sampling_weight(size_t size);

#else

#define sampling_start() ((void)0)
#define is_sampling() false
#define sampling_alloc(size, alignment, zeroed, pc) ((void)(pc), NULL)
#define sampling_resized(old, p, size, pc) ((void)0)
#define sampling_weight(size) 1.0
#define palloc2_get_sample(base) 0

#endif

/* Where a live object was allocated, if that was recorded or sampled. */
static inline struct history_event allocation_of(uintptr_t base) {
  return is_sampling() ? event_numbered(palloc2_get_sample(base)) : history_find(base).allocated;
}

#endif
