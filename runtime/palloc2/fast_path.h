/* The common cases of malloc, free and the queries: no call, no lock, no atomic update. */
#ifndef PALLOC_PALLOC2_FAST_PATH_H
#define PALLOC_PALLOC2_FAST_PATH_H

#include "heap/heap.h"
#include "palloc2/spare.h"
#include "palloc2/tags.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))

/* The processor may still read the gate before it publishes `busy`. A visitor makes up for that
 * with os_fence_all_threads. */
static inline void mark_busy(struct thread_heap *heap) {
  store_relaxed(heap->busy, true);
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

static inline void mark_idle(struct thread_heap *heap) { store_release(heap->busy, false); }

/* Otherwise GCC works out each field's address from the array's, in more registers and steps. */
#define COMPUTE_ONCE(pointer) __asm__("" : "+r"(pointer))

static inline struct bin *bin_of(struct thread_heap *heap, size_t size_class) {
  struct bin *bin = &heap->bins[size_class];
  COMPUTE_ONCE(bin);
  return bin;
}

/* 0 if the bin has no slot. */
static inline uintptr_t bin_take(struct bin *bin) {
  uintptr_t slot;
  if (likely(bin->count)) {
    slot = bin->cache[--bin->count];
  } else if (likely(bin->word)) {
    slot = bin->word_base + (unsigned)__builtin_ctzll(bin->word) * bin->slot_size;
    bin->word &= bin->word - 1;
  } else {
    return 0;
  }
  if (!slot)
    __builtin_unreachable();
  return slot;
}

/* A `tracked` caller goes by the gate itself, which heap_close_fast_paths leaves open. */
static ALWAYS_INLINE void *alloc_from_bin(size_t size, bool tracked) {
  struct thread_heap *heap = palloc2_my_heap;
  mark_busy(heap);
  size_t fast_limit = !tracked                   ? load_acquire(heap->fast_limit)
                      : load_acquire(heap->gate) ? TABLE_SIZE_LIMIT
                                                 : 0;
  unsigned size_class;
  if (likely(size < fast_limit)) {
    size_class = class_of_small(size);
  } else if (fast_limit && size <= MAX_SLOT_OBJECT) {
    size_class = class_of_large(size);
  } else {
    mark_idle(heap);
    return NULL;
  }
  struct bin *bin = bin_of(heap, size_class);
  uintptr_t slot = bin_take(bin);
  if (unlikely(!slot) && (bin = heap->shelves[bin - heap->bins].spill))
    slot = bin_take(bin);
  if (likely(slot))
    store_relaxed(*trailer_of(slot, bin->slot_size), slot + size);
  mark_idle(heap);
  return (void *)slot;
}

/* Puts a slot of the heap's own in its bin or its bitmap. False if that would move the superpage to
 * another shelf. */
static inline bool keep_slot(struct bin *bin, const struct zone *zone, struct superpage *superpage,
                             uintptr_t slot, uint64_t index) {
  if (likely(bin->count < bin->capacity)) {
    bin->cache[bin->count++] = slot;
    return true;
  }
  uint16_t free_count = superpage->free_count + 1;
  if (unlikely(free_count == superpage->reshelve_at))
    return false;
  superpage->free_count = free_count;
  uint64_t bit = index & zone->slot_mask;
  uint64_t *word = &superpage->free[bit / WORD_BITS];
  store_relaxed(*word, *word | UINT64_C(1) << bit % WORD_BITS);
  return true;
}

/* Adds another heap's slot to the batch. False if the batch is for another word. */
static inline bool join_batch(struct remote_batch *batch, const struct zone *zone,
                              struct superpage *superpage, uint64_t index) {
  uint64_t bit = index & zone->slot_mask;
  if (batch->word != &superpage->remote[bit / WORD_BITS])
    return false;
  batch->bits |= UINT64_C(1) << bit % WORD_BITS;
  return true;
}

/* The slot's trailer already says "freed", since a sweep may release it at once. */
static inline void mark_held(const struct zone *zone, struct superpage *superpage, uint64_t index,
                             bool is_owner) {
  uint64_t position = index & zone->slot_mask;
  uint64_t bit = UINT64_C(1) << position % WORD_BITS;
  uint64_t *own_word = &superpage->owner_flips[position / WORD_BITS];
  if (likely(is_owner))
    store_release(*own_word, *own_word ^ bit);
  else
    __atomic_fetch_xor(&superpage->other_flips[position / WORD_BITS], bit, __ATOMIC_RELEASE);
}

/* Declines an object that does not fit the claim, if there is one. */
static ALWAYS_INLINE bool free_slot(void *pointer, bool tracked, const struct claim *claim) {
  uintptr_t p = (uintptr_t)pointer;
  size_t size_class = class_of_address(p);
  if (unlikely(size_class >= (claim ? SLOT_ZONE_COUNT : palloc2_untagged_zones))) {
    if (size_class >= SLOT_ZONE_COUNT)
      return false;
    clear_tag(p);
  }
  const struct zone *zone = &palloc2_zones[size_class];
  COMPUTE_ONCE(zone);
  if (unlikely(p >= load_acquire(zone->limit)))
    return false;
  uint64_t slot_size = zone->slot_size;
  uint64_t index = slot_index(zone, p);
  if (unlikely(index * slot_size != p))
    return false;
  uint64_t *trailer = trailer_of(p, slot_size);
  uint64_t size = load_relaxed(*trailer) - p;
  if (unlikely(size > (uintptr_t)trailer - p) || (claim && !take_tag(p, size, claim)))
    return false;

  struct superpage *superpage = superpage_of_slot(zone, index);
  struct thread_heap *heap = palloc2_my_heap;
  mark_busy(heap);
  uintptr_t me = tracked ? load_acquire(heap->gate) ?: GATE_CLOSED : load_acquire(heap->fast_owner);
  uintptr_t owner = load_relaxed(superpage->owner);
  bool done;
  if (likely(owner == me)) {
    done = keep_slot(bin_of(heap, size_class), zone, superpage, p, index);
  } else if (me == GATE_CLOSED || owner & OWNER_WATCHED) {
    done = false;
  } else if (!(me & GATE_HOLDING)) {
    done = join_batch(&heap->batch, zone, superpage, index);
  } else if ((done = likely(heap->hold_credit >= zone->slot_size))) {
    heap->hold_credit -= zone->slot_size;
    store_relaxed(*trailer, size + 1);
    mark_held(zone, superpage, index, owner == (uintptr_t)heap);
    mark_idle(heap);
    return true;
  }
  if (likely(done))
    store_relaxed(*trailer, size + 1);
  mark_idle(heap);
  return done;
}

static inline void *heap_alloc_fast(size_t size) { return alloc_from_bin(size, false); }
static inline bool heap_free_fast(void *p) { return free_slot(p, false, NULL); }

#define HEAP_HAS_TRACKED_PATHS

static inline void *heap_alloc_tracked(size_t size) { return alloc_from_bin(size, true); }
static inline bool heap_free_tracked(void *p) { return free_slot(p, true, NULL); }

#define HEAP_CAN_HOLD
#define HEAP_HAS_FAST_QUERY

size_t heap_storage_size(const void *base, size_t size);

/* The live object that p points into or just past; all zero if there is none. */
static inline struct heap_object heap_find_live(uintptr_t p) {
  struct slot slot = find_slot(p);
  if (unlikely(!slot.trailer))
    return (struct heap_object){0, 0, HEAP_OBJECT_NONE};
  uintptr_t end = slot_end(slot);
  uintptr_t last_end = slot.base < HUGE_START ? (uintptr_t)slot.trailer : HEAP_END;
  if (unlikely(p < slot.base || p > end || end > last_end))
    return (struct heap_object){0, 0, HEAP_OBJECT_NONE};
  return (struct heap_object){slot.base, end - slot.base, HEAP_OBJECT_LIVE};
}

#endif
