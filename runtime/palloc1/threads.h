/* The registry: which thread record serves which thread or pool. */
#ifndef PALLOC_PALLOC1_THREADS_H
#define PALLOC_PALLOC1_THREADS_H

#include "palloc1/records.h"

/* NULL until the thread first allocates. It stays set when the thread exits and the record passes
 * to another, since a record can serve two threads as well as one. */
extern INTERNAL OS_THREAD_LOCAL struct thread_record *palloc1_own_heap;

/* Each returns NULL if there is no memory for a record. */
struct thread_record *palloc1_attach_thread(void);
struct thread_record *palloc1_open_pool(size_t limit);

/* The record must have no pages left. */
void palloc1_close_pool(struct thread_record *heap);

static inline struct thread_record *own_heap(void) {
  return palloc1_own_heap ? palloc1_own_heap : palloc1_attach_thread();
}

#endif
