/* Which heap a thread uses, and how a thread gets inside a heap. */
#ifndef PALLOC_PALLOC2_THREADS_H
#define PALLOC_PALLOC2_THREADS_H

#include "palloc2/closed_path.h"

/* Gives the calling thread a heap of its own if it can and should have one. Returns the heap that
 * the thread is to use. */
struct thread_heap *palloc2_attach(bool to_allocate);

/* Drains the inbox of a heap whose owner does not, and at times those of others. The caller is
 * inside no heap. */
void palloc2_relieve(struct thread_heap *heap);

/* A stay inside the calling thread's heap. A thread that is inside may wait for the huge and pool
 * locks, but only try any other. */
struct stay {
  struct thread_heap *heap;
  bool locked;
};

static inline struct stay enter_heap(bool to_allocate) {
  struct thread_heap *heap = palloc2_my_heap;
  if (unlikely(heap == &palloc2_shared_heap))
    heap = palloc2_attach(to_allocate);
  mark_busy(heap);
  if (likely(load_acquire(heap->gate) == (uintptr_t)heap))
    return (struct stay){heap, false};
  mark_idle(heap);
  os_lock_acquire(&heap->lock);
  return (struct stay){heap, true};
}

static inline void leave_heap(struct stay stay) {
  struct thread_heap *neglected = stay.heap->neglected;
  stay.heap->neglected = NULL;
  if (unlikely(stay.locked))
    os_lock_release(&stay.heap->lock);
  else
    mark_idle(stay.heap);
  if (unlikely(neglected))
    palloc2_relieve(neglected);
}

#endif
