/* Holds freed objects where the fast path declines, and lets them go in bulk. */
#include "palloc2/hold.h"

#include "palloc2/bins.h"
#include "palloc2/huge.h"
#include "palloc2/threads.h"

/* A thread counts this much ahead, and its fast path then needs no shared counter. */
#define CREDIT (32 * KIB)

#define MAX_BUFFER_SLOT (128 * KIB + CLASS_PAD)

/* A slot of this size gives its pages back as it is held. A smaller one is likely to be wanted
 * again soon, and new pages cost far more than a sweep. */
#define MIN_SLOT_EMPTIED_AT_ONCE (8 * MIB)

/* Without its pages a slot still takes address space, page tables and a header. */
#define EMPTIED_SHARE 16
#define HUGE_OBJECT_CHARGE (64 * KIB)

bool palloc2_holding;
const struct palloc2_holder *palloc2_holder;
const struct palloc2_inspector *palloc2_inspector;
size_t palloc2_newly_held_bytes, palloc2_newly_held_buffer_bytes;
uint64_t palloc2_held_chunks[HUGE_CHUNK_COUNT / WORD_BITS];
size_t palloc2_held_huge_count;

void palloc2_start_holding(const struct palloc2_holder *holder) {
  heap_freeze();
  store_release(palloc2_holder, holder);
  store_relaxed(palloc2_holding, true);
  heap_close_fast_paths();
  heap_thaw();
}

/* The pages that a wholly held superpage can do without. A slot that is alone in its superpage
 * keeps its trailer's, and so its size. */
static size_t spare_pages(const struct superpage *superpage, void **start) {
  const struct zone *zone = zone_of_superpage(superpage);
  uintptr_t end = superpage->base + superpage_bytes(zone);
  uintptr_t low = align_up(superpage->base, os_page_size());
  uintptr_t high = align_down(zone->slot_mask ? end : end - PALLOC_TRAILER_SIZE, os_page_size());
  *start = (void *)low;
  return low < high ? high - low : 0;
}

void palloc2_empty_held(struct superpage *superpage) {
  struct hold_state *state = &superpage->hold_state;
  void *start;
  size_t bytes = spare_pages(superpage, &start);
  if (state->emptied || !bytes)
    return;
  if (palloc2_inspector)
    palloc2_inspector->will_lose_contents(superpage, NULL);
  store_release(superpage->was_purged, true);
  state->emptied = os_purge(start, bytes);
  if (palloc2_inspector)
    palloc2_inspector->has_lost_pages(superpage);
  if (room_table())
    room_give_back(superpage->base,
                   superpage->base + superpage_bytes(zone_of_superpage(superpage)));
}

size_t palloc2_hold_charge(struct superpage *superpage, unsigned count) {
  size_t bytes = count * zone_of_superpage(superpage)->slot_size;
  if (!superpage->hold_state.emptied)
    return bytes;
  void *start;
  size_t gone = spare_pages(superpage, &start);
  return bytes - gone + gone / EMPTIED_SHARE;
}

void palloc2_hold_slot(struct thread_heap *heap, struct superpage *superpage, uint64_t position) {
  const struct zone *zone = zone_of_superpage(superpage);
  size_t charge = zone->slot_size;
  if (unlikely(charge >= MIN_SLOT_EMPTIED_AT_ONCE)) {
    palloc2_empty_held(superpage);
    charge = palloc2_hold_charge(superpage, 1);
  }
  if (zone->slot_size > CREDIT && zone->slot_size <= MAX_BUFFER_SLOT)
    fetch_add_relaxed(palloc2_newly_held_buffer_bytes, charge);
  if (heap->hold_credit >= charge) {
    heap->hold_credit -= charge;
  } else {
    fetch_add_relaxed(palloc2_newly_held_bytes, charge + CREDIT - heap->hold_credit);
    heap->hold_credit = CREDIT;
  }
  mark_held(superpage, position, owner_of(superpage) == heap);
}

void palloc2_let_slots_go(struct superpage *superpage, const uint64_t *bits) {
  const struct zone *zone = zone_of_superpage(superpage);
  if (palloc2_inspector)
    palloc2_inspector->will_lose_contents(superpage, bits);
  struct stay stay = enter_heap(false);
  superpage->hold_state.emptied = false;
  for (unsigned word = 0; word < words_in_bitmap(zone); word++) {
    if (bits[word]) {
      __atomic_fetch_xor(&superpage->other_flips[word], bits[word], __ATOMIC_RELAXED);
      palloc2_release_slots(stay.heap, superpage, word, bits[word]);
    }
  }
  leave_heap(stay);
}

void palloc2_hold_huge(uintptr_t base, bool still_mapped) {
  size_t chunk = (base - HUGE_START) >> HUGE_CHUNK_SHIFT;
  uint64_t bit = UINT64_C(1) << chunk % WORD_BITS;
  uint64_t *word = &palloc2_held_chunks[chunk / WORD_BITS];
  /* Two threads that free one object at the same instant can both get here. */
  os_lock_hold(&palloc2_huge_lock);
  if (!(load_relaxed(*word) & bit)) {
    palloc2_huge_release(base, still_mapped, true);
    __atomic_fetch_or(word, bit, __ATOMIC_RELEASE);
    fetch_add_relaxed(palloc2_held_huge_count, 1);
    fetch_add_relaxed(palloc2_newly_held_bytes, HUGE_OBJECT_CHARGE);
  }
  os_lock_unhold(&palloc2_huge_lock);
}

void palloc2_let_huge_go(size_t chunk) {
  __atomic_fetch_and(&palloc2_held_chunks[chunk / WORD_BITS], ~(UINT64_C(1) << chunk % WORD_BITS),
                     __ATOMIC_RELAXED);
  __atomic_fetch_sub(&palloc2_held_huge_count, 1, __ATOMIC_RELAXED);
  struct stay stay = enter_heap(false);
  palloc2_huge_reuse(chunk);
  leave_heap(stay);
}
