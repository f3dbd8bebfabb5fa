/* Holds freed objects where the fast path declines, and lets them go in bulk. */
#include "palloc2/hold.h"

#include "palloc2/bins.h"
#include "palloc2/huge.h"
#include "palloc2/threads.h"

/* A thread counts this much ahead, and its fast path then needs no shared counter. */
#define CREDIT (32 * KIB)

enum { KEPT_UNTIL_EMPTIED = 2 };

uintptr_t palloc2_holding;
size_t palloc2_newly_held_bytes;
uint64_t palloc2_held_chunks[HUGE_CHUNK_COUNT / WORD_BITS];
size_t palloc2_held_huge_count;

void palloc2_start_holding(void) {
  heap_freeze();
  store_relaxed(palloc2_holding, GATE_HOLDING);
  heap_thaw();
}

/* A superpage of one slot has the rest of its bitmaps to spare. Zero unless the slot is held. */
#define times_kept(superpage) ((superpage)->other_flips[BITMAP_WORDS - 1])

/* The trailer's page stays, so the object is still known as freed, and so is its size. */
static void empty_slot(struct superpage *superpage) {
  size_t slot_size = zone_of_superpage(superpage)->slot_size;
  uintptr_t low = align_up(superpage->base, os_page_size());
  uintptr_t high = align_down((uintptr_t)trailer_of(superpage->base, slot_size), os_page_size());
  if (low < high)
    os_purge((void *)low, high - low);
  times_kept(superpage) = KEPT_UNTIL_EMPTIED;
}

void palloc2_keep_lone_slot(struct superpage *superpage) {
  if (times_kept(superpage) < KEPT_UNTIL_EMPTIED && ++times_kept(superpage) == KEPT_UNTIL_EMPTIED)
    empty_slot(superpage);
}

size_t palloc2_held_slot_charge(const struct superpage *superpage) {
  const struct zone *zone = zone_of_superpage(superpage);
  if (zone->slot_mask || times_kept(superpage) < KEPT_UNTIL_EMPTIED)
    return zone->slot_size;
  return zone->slot_size / EMPTIED_SLOT_SHARE + os_page_size();
}

void palloc2_hold_slot(struct thread_heap *heap, uintptr_t slot) {
  const struct zone *zone = &palloc2_zones[class_of_address(slot)];
  uint64_t index = slot_index(zone, slot);
  struct superpage *superpage = superpage_of_slot(zone, index);
  size_t charge = zone->slot_size;
  if (unlikely(charge >= MIN_EMPTIED_SLOT_SIZE)) {
    empty_slot(superpage);
    charge = palloc2_held_slot_charge(superpage);
  }
  if (heap->hold_credit >= charge) {
    heap->hold_credit -= charge;
  } else {
    __atomic_fetch_add(&palloc2_newly_held_bytes, charge + CREDIT - heap->hold_credit,
                       __ATOMIC_RELAXED);
    heap->hold_credit = CREDIT;
  }
  mark_held(zone, superpage, index, owner_of(superpage) == heap);
}

void palloc2_let_slots_go(struct superpage *superpage, const uint64_t *bits) {
  const struct zone *zone = zone_of_superpage(superpage);
  struct stay stay = enter_heap(false);
  if (!zone->slot_mask)
    times_kept(superpage) = 0;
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
    __atomic_fetch_add(&palloc2_held_huge_count, 1, __ATOMIC_RELAXED);
    __atomic_fetch_add(&palloc2_newly_held_bytes, HUGE_OBJECT_CHARGE, __ATOMIC_RELAXED);
  }
  os_lock_unhold(&palloc2_huge_lock);
}

void palloc2_let_huge_go(size_t chunk) {
  __atomic_fetch_and(&palloc2_held_chunks[chunk / WORD_BITS], ~(UINT64_C(1) << chunk % WORD_BITS),
                     __ATOMIC_RELAXED);
  __atomic_fetch_sub(&palloc2_held_huge_count, 1, __ATOMIC_RELAXED);
  struct stay stay = enter_heap(false);
  palloc2_huge_reuse(HUGE_START + (chunk << HUGE_CHUNK_SHIFT));
  leave_heap(stay);
}
