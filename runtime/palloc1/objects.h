/* Objects of either size in a given heap: what the contract's functions and the pools share. */
#ifndef PALLOC_PALLOC1_OBJECTS_H
#define PALLOC_PALLOC1_OBJECTS_H

#include "heap/heap.h"
#include "palloc1/records.h"

/* heap_alloc, from this thread record and within its limit. */
void *palloc1_alloc_in(struct thread_record *heap, size_t size, size_t alignment, bool zeroed);

#endif
