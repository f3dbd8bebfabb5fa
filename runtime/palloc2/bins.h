/* How slots move between a thread's bins, its superpages and the pool. The caller of each function
 * is inside `heap`. */
#ifndef PALLOC_PALLOC2_BINS_H
#define PALLOC_PALLOC2_BINS_H

#include "palloc2/layout.h"

/* Relaxed atomic: the heaps that have a thread. */
extern INTERNAL size_t palloc2_owned_heap_count;

/* How far a refill may go for memory. */
enum reach { REACH_RESIDENT, REACH_MAPPED, REACH_ANY };

#define BIN_CACHE_BYTES (128 * KIB)

/* The share of a heap's cache_slots that a class takes. */
static inline size_t cache_room(size_t slot_size) {
  return larger(1, smaller(BIN_CACHE_SLOTS, BIN_CACHE_BYTES / slot_size));
}

/* Gives an empty bin at least one slot. */
enum os_map_result palloc2_refill(struct thread_heap *heap, unsigned size_class, enum reach reach);

/* Makes a slot available again, whichever heap owns it. Its trailer already says "freed". */
void palloc2_release_slot(struct thread_heap *heap, struct superpage *superpage, uint64_t position);

/* The same for the slots in `bits` of one word of a superpage's bitmap. */
void palloc2_release_slots(struct thread_heap *heap, struct superpage *superpage, unsigned word,
                           uint64_t bits);

/* Takes in the slots that other threads have freed. */
void palloc2_drain_inbox(struct thread_heap *heap);

/* Empties the caches and the batches, and sends every empty superpage to the pool. */
void palloc2_tidy(struct thread_heap *heap);

#endif
