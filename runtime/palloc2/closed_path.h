/* The steps of the fast paths as the checked allocate and free use them. They go on working after
 * heap_close_fast_paths, paint the room table if there is one, and hold freed objects if that is
 * on. */
#ifndef PALLOC_PALLOC2_CLOSED_PATH_H
#define PALLOC_PALLOC2_CLOSED_PATH_H

#include "palloc2/fast_path.h"

/* Memory that has been held is cold, so each allocation fetches the slot of a later one. */
#define PREFETCH_DISTANCE 4

static ALWAYS_INLINE void *take_and_paint(struct bin *bin, size_t size) {
  uintptr_t later = bin->top[-1 - PREFETCH_DISTANCE];
  __builtin_prefetch((void *)later, 1);
  void *p = take_slot(bin, bin->top[-1], size);
  uint8_t *table = room_table();
  if (likely(table))
    paint_head(table, (uintptr_t)p, size);
  return p;
}

/* NULL means: call heap_alloc. Otherwise `*from` is the slot's bin. If `counts`, the size counts
 * towards the next sample. */
static ALWAYS_INLINE void *take_cached_slot(size_t size, bool counts, struct bin **from) {
  struct thread_heap *heap = palloc2_my_heap;
  mark_busy(heap);
  void *p = NULL;
  if (is_below(size, &heap->open_limit)) {
    struct bin *bin = *from = bin_at(heap, bin_offset_of_small(size));
    if (likely(bin->top != bin->bottom))
      p = take_and_paint(bin, size);
  } else if (is_below(size, &heap->counted_open_limit)) {
    struct bin *bin = *from = bin_at(heap, bin_offset_of_small(size));
    if (likely(bin->top != bin->bottom) && (!counts || spend_sample_credit(heap, size)))
      p = take_and_paint(bin, size);
  }
  mark_idle(heap);
  return p;
}

/* Takes any pointer. False means: ask heap_describe what it is, and call heap_free. */
static ALWAYS_INLINE bool find_slot_to_free(const void *p, struct live_slot *slot) {
  *slot = slot_to_find(p);
  return is_below(slot->base, &slot->zone->exact_limit) && find_live_slot(slot);
}

/* The slot's trailer already says "freed", since a sweep may release it at once. */
static inline void mark_held(struct superpage *superpage, uint64_t position, bool is_owner) {
  uint64_t bit = UINT64_C(1) << position % WORD_BITS;
  uint64_t *own_word = &superpage->owner_flips[position / WORD_BITS];
  COMPUTE_ONCE(own_word);
  if (likely(is_owner))
    store_release(*own_word, load_relaxed(*own_word) ^ bit);
  else
    __atomic_fetch_xor(&superpage->other_flips[position / WORD_BITS], bit, __ATOMIC_RELEASE);
}

/* A heap has credit only while freed objects are held. */
static inline bool spend_credit(struct thread_heap *heap, size_t bytes) {
  if (likely((ptrdiff_t)(heap->hold_credit -= bytes) >= 0))
    return true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST); /* so that GCC subtracts in place */
  heap->hold_credit += bytes;
  return false;
}

/* Frees the slot for reuse, or holds it where that is on. */
INTERNAL void palloc2_hold_or_keep_slot(uintptr_t base, struct superpage *superpage,
                                        uint64_t position);

static ALWAYS_INLINE void hold_or_keep_slot(const struct live_slot *slot) {
  struct thread_heap *heap = palloc2_my_heap;
  mark_busy(heap);
  uintptr_t gate = load_acquire(heap->gate);
  if (likely(load_to_compare(slot->superpage->owner) == gate) &&
      likely(slot->trailer_offset < MAX_WHOLLY_CLEARED || !room_table()) &&
      spend_credit(heap, slot->trailer_offset)) {
    mark_freed(slot, room_table());
    mark_held(slot->superpage, slot->position, true);
    mark_idle(heap);
  } else {
    mark_idle(heap);
    palloc2_hold_or_keep_slot(slot->base, slot->superpage, slot->position);
  }
}

#endif
