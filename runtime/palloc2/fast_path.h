/* The common cases of malloc, free and the queries: no call, no lock, no atomic update. */
#ifndef PALLOC_PALLOC2_FAST_PATH_H
#define PALLOC_PALLOC2_FAST_PATH_H

#include "heap/heap.h"
#include "palloc2/hints.h"
#include "palloc2/paint.h"
#include "palloc2/samples.h"
#include "palloc2/spare.h"

/* The processor may still read the gate before it publishes `busy`. A visitor makes up for that
 * with os_fence_all_threads. */
static inline void mark_busy(struct thread_heap *heap) {
  store_relaxed(heap->busy, true);
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

static inline void mark_idle(struct thread_heap *heap) { store_release(heap->busy, false); }

static inline struct bin *bin_at(struct thread_heap *heap, size_t offset) {
  return (struct bin *)((char *)heap->bins + offset);
}

/* Hands out `slot`, which is on top of the bin's cache. */
static inline __attribute__((returns_nonnull)) void *take_slot(struct bin *bin, uintptr_t slot,
                                                               size_t size) {
  store_relaxed(*(uint64_t *)(slot + bin->trailer_offset), slot + size);
  bin->top--;
  if (!slot)
    __builtin_unreachable();
  return (void *)slot;
}

/* The fast path while allocations are sampled. It declines the one that is due. */
static ALWAYS_INLINE void *take_counted_slot(struct thread_heap *heap, size_t size) {
  struct bin *bin = bin_at(heap, bin_offset_of_small(size));
  void *p = NULL;
  if (likely(bin->top != bin->bottom) && spend_sample_credit(heap, size))
    p = take_slot(bin, bin->top[-1], size);
  mark_idle(heap);
  return p;
}

static ALWAYS_INLINE void *heap_alloc_fast(size_t size) {
  struct thread_heap *heap = palloc2_my_heap;
  mark_busy(heap);
  struct bin *bin = NULL;
  if (is_below(size, &heap->fast_limit))
    bin = bin_at(heap, bin_offset_of_small(size));
  else if (is_below(size, &heap->counted_fast_limit))
    return take_counted_slot(heap, size);
  else if (is_below(size - TABLE_SIZE_LIMIT, &heap->large_span))
    bin = &heap->bins[class_of_large(size)];
  while (bin && unlikely(bin->top == bin->bottom))
    bin = bin->spill;
  void *p = NULL;
  if (likely(bin)) {
    uintptr_t slot = bin->top[-1];
    IN_REGISTER("+a", slot);
    p = take_slot(bin, slot, size);
  }
  mark_idle(heap);
  return p;
}

/* A live object in a size class, with all that freeing it takes. */
struct live_slot {
  uintptr_t base;
  uint64_t size; /* by its trailer, which leaves out a spare tail */
  const struct zone *zone;
  size_t zone_offset; /* in palloc2_zone_table */
  uint64_t trailer_offset;
  struct superpage *superpage;
  uint64_t position; /* in the superpage */
};

/* Fills in the address and its zone. Takes any address. */
static ALWAYS_INLINE struct live_slot slot_to_find(const void *p) {
  size_t offset = (uintptr_t)p / (((uintptr_t)1 << PALLOC_ZONE_SHIFT) / BIN_BYTES) &
                  (PALLOC_ZONE_COUNT - 1) * BIN_BYTES;
  IN_REGISTER("+S", offset);
  const struct zone *zone = (const struct zone *)((const char *)palloc2_zone_table + offset);
  COMPUTE_ONCE(zone);
  return (struct live_slot){.base = (uintptr_t)p, .zone = zone, .zone_offset = offset};
}

/* The address is below its zone's exact_limit. False if no live object starts there, or if it is
 * diverted. */
static ALWAYS_INLINE bool find_live_slot(struct live_slot *slot) {
  if (unlikely(!starts_a_slot(slot->zone, slot->base, &slot->superpage, &slot->position)))
    return false;
  slot->trailer_offset = slot->zone->trailer_offset;
  COMPUTE_ONCE(slot->trailer_offset);
  slot->size = load_relaxed(*(uint64_t *)(slot->base + slot->trailer_offset)) - slot->base;
  return likely(slot->size <= slot->trailer_offset);
}

/* `table` is the room table, if there is one. The slot is then small enough for clear_small_slot.
 */
static ALWAYS_INLINE void mark_freed(const struct live_slot *slot, uint8_t *table) {
  uint64_t offset = slot->trailer_offset;
  COMPUTE_ONCE(offset);
  store_relaxed(*(uint64_t *)(slot->base + offset), slot->size + 1);
  if (table) {
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    clear_small_slot(table, slot->base, offset);
  }
}

static inline bool cache_slot(struct bin *bin, uintptr_t slot) {
  if (unlikely(bin->top >= bin->ceiling))
    return false;
  *bin->top = slot;
  bin->top++;
  return true;
}

/* False if that would move the superpage to another shelf. */
static inline bool return_to_bitmap(struct superpage *superpage, uint64_t position) {
  if (unlikely(--superpage->frees_until_reshelved == 0)) {
    superpage->frees_until_reshelved = 1;
    return false;
  }
  uint64_t *word = &superpage->free[position / WORD_BITS];
  COMPUTE_ONCE(word);
  store_relaxed(*word, load_relaxed(*word) | UINT64_C(1) << position % WORD_BITS);
  return true;
}

static inline bool may_free_remotely(const struct superpage *superpage, uintptr_t gate) {
  return gate != GATE_CLOSED && !(load_relaxed(superpage->owner) & OWNER_WATCHED);
}

/* Adds another heap's slot to the batch. False if the batch is for another word. */
static inline bool join_batch(struct remote_batch *batch, struct superpage *superpage,
                              uint64_t position) {
  if (batch->word != &superpage->remote[position / WORD_BITS])
    return false;
  batch->bits = load_relaxed(batch->bits) | UINT64_C(1) << position % WORD_BITS;
  return true;
}

/* heap_free for a slot that find_live_slot has found. */
INTERNAL void palloc2_free_slot(uintptr_t base, struct superpage *superpage, uint64_t position);

/* Frees the slot for reuse at once. */
static ALWAYS_INLINE void keep_slot(const struct live_slot *slot, uint8_t *table) {
  struct thread_heap *heap = palloc2_my_heap;
  struct bin *bin = bin_at(heap, slot->zone_offset - FIRST_ZONE * BIN_BYTES);
  mark_busy(heap);
  uintptr_t gate = load_acquire(heap->gate);
  if (likely(load_to_compare(slot->superpage->owner) == gate)
          ? cache_slot(bin, slot->base) || return_to_bitmap(slot->superpage, slot->position)
          : may_free_remotely(slot->superpage, gate) &&
                join_batch(&bin->batch, slot->superpage, slot->position)) {
    mark_freed(slot, table);
    mark_idle(heap);
  } else {
    mark_idle(heap);
    palloc2_free_slot(slot->base, slot->superpage, slot->position);
  }
}

static ALWAYS_INLINE bool heap_free_fast(void *p) {
  struct live_slot slot = slot_to_find(p);
  if (!is_below(slot.base, &slot.zone->fast_limit) || !find_live_slot(&slot))
    return false;
  keep_slot(&slot, NULL); /* A room table closes this path. */
  return true;
}

#define HEAP_HAS_SLOTS
#define HEAP_CAN_HOLD
#define HEAP_HAS_FAST_QUERY

size_t heap_storage_size(const void *base, size_t size);

/* False unless p is the base of a live object in a size class, with nothing special about it. */
static ALWAYS_INLINE bool heap_size_fast(const void *p, size_t *size) {
  if (!is_in_size_class((uintptr_t)p))
    return false;
  struct slot slot = slot_in_size_class((uintptr_t)p);
  *size = load_relaxed(*slot.trailer) - slot.base;
  return slot.base == (uintptr_t)p && *size <= (uintptr_t)slot.trailer - slot.base &&
         !true_end_at(slot.trailer);
}

/* The live object that p points into or just past; all zero if there is none. */
static inline struct heap_object heap_find_live(uintptr_t p) {
  struct slot slot = find_slot(p);
  if (unlikely(!slot.trailer))
    return (struct heap_object){0, 0, HEAP_OBJECT_NONE};
  uintptr_t end = slot_end(slot);
  if (unlikely(p < slot.base || p > end || end > last_end_in(slot)))
    return (struct heap_object){0, 0, HEAP_OBJECT_NONE};
  return (struct heap_object){slot.base, end - slot.base, HEAP_OBJECT_LIVE};
}

#endif
