/* A remote free sets a bit in the superpage's remote bitmap, and puts the superpage in its owner's
 * inbox. The owner clears `queued` before it takes the bits, so no free goes unnoticed.
 *
 * Once the bit is set, the superpage may at any moment become empty and change hands. So it can
 * land in the inbox of a former owner, who passes it on. */
#include "palloc2/remote.h"

#include "palloc2/fast_path.h"

/* A batch keeps up to a word's worth of slots from their owner, so it is for small ones only. */
#define MAX_BATCHED_SLOT_SIZE (2 * KIB)

/* When this much of a heap is empty and only waits in its inbox, the freeing thread steps in. To
 * visit a live thread costs an interrupt on each processor; to visit an orphan costs a lock. */
#define NEGLECT_LIMIT (4 * MIB)
#define LOW_NEGLECT_LIMIT (128 * KIB)

/* Many idle threads could each stay just under their limit. So each time that remote frees have
 * emptied this much, in whichever heaps, the low limit applies to all. */
#define SURVEY_INTERVAL (16 * MIB)

static size_t emptied_since_survey; /* relaxed atomic */

bool palloc2_claim_survey(void) {
  return load_relaxed(emptied_since_survey) >= SURVEY_INTERVAL &&
         exchange_relaxed(emptied_since_survey, 0) >= SURVEY_INTERVAL;
}

bool palloc2_is_worth_a_visit(const struct thread_heap *heap) {
  return load_relaxed(heap->reclaimable_bytes) >= LOW_NEGLECT_LIMIT;
}

static bool has_remote_frees(const struct superpage *superpage) {
  for (unsigned word = 0; word < BITMAP_WORDS; word++)
    if (__atomic_load_n(&superpage->remote[word], __ATOMIC_SEQ_CST))
      return true;
  return false;
}

void palloc2_notify_owner(struct superpage *superpage) {
  while (!__atomic_load_n(&superpage->queued, __ATOMIC_SEQ_CST) && has_remote_frees(superpage) &&
         !__atomic_exchange_n(&superpage->queued, true, __ATOMIC_SEQ_CST)) {
    struct thread_heap *owner = owner_of(superpage);
    if (owner) {
      struct superpage *head = load_relaxed(owner->inbox);
      do
        superpage->inbox_next = head;
      while (!cas_release(owner->inbox, &head, superpage));
      return;
    }
    __atomic_store_n(&superpage->queued, false, __ATOMIC_SEQ_CST);
    /* Bits in a pooled superpage can only come from a double free; its next owner drops them. */
    if (!owner_of(superpage))
      return;
  }
}

/* Only a hint: the owner may be changing the bitmaps. */
static bool looks_empty(const struct zone *zone, const struct superpage *superpage) {
  for (unsigned word = 0; word < words_in_bitmap(zone); word++)
    if ((load_relaxed(superpage->remote[word]) | load_relaxed(superpage->free[word])) !=
        full_word(zone))
      return false;
  return true;
}

void palloc2_send_slots(struct thread_heap *heap, struct superpage *superpage, uint64_t *word,
                        uint64_t bits) {
  const struct zone *zone = zone_of_superpage(superpage);
  struct thread_heap *owner = owner_of(superpage);
  __atomic_fetch_or(word, bits, __ATOMIC_SEQ_CST);
  palloc2_notify_owner(superpage);
  if (owner && looks_empty(zone, superpage)) {
    size_t reclaimable =
        __atomic_add_fetch(&owner->reclaimable_bytes, superpage_bytes(zone), __ATOMIC_RELAXED);
    size_t emptied =
        __atomic_add_fetch(&emptied_since_survey, superpage_bytes(zone), __ATOMIC_RELAXED);
    bool orphan = load_relaxed(owner->state) == THREAD_HEAP_ORPHAN;
    if (reclaimable >= (orphan ? LOW_NEGLECT_LIMIT : NEGLECT_LIMIT) || emptied >= SURVEY_INTERVAL)
      heap->neglected = owner;
  }
}

void palloc2_send_batch(struct thread_heap *heap, struct remote_batch *batch) {
  if (batch->word)
    palloc2_send_slots(heap, batch->superpage, batch->word, batch->bits);
  batch->word = NULL;
}

void palloc2_free_remotely(struct thread_heap *heap, struct superpage *superpage,
                           uint64_t position) {
  size_t size_class = class_of_address(superpage->base);
  struct remote_batch *batch = &heap->bins[size_class].batch;
  uint64_t *word = &superpage->remote[position / WORD_BITS];
  uint64_t bit = UINT64_C(1) << position % WORD_BITS;
  if (palloc2_zones[size_class].slot_size > MAX_BATCHED_SLOT_SIZE) {
    palloc2_send_slots(heap, superpage, word, bit);
  } else if (!join_batch(batch, superpage, position)) {
    palloc2_send_batch(heap, batch);
    *batch = (struct remote_batch){word, bit, superpage};
    use_class(heap, size_class);
  }
}
