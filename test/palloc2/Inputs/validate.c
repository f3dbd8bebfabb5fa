/* Checks that each slot is in exactly one place, and each superpage on the right list. */
#include "validate.h"

#include "palloc2/bins.h"
#include "palloc2/fast_path.h"
#include "palloc2/pool.h"

#include "../../malloc/Inputs/test.h"

/* Marks the slots of a superpage that are not live, each of which must come up only once. */
static void mark(uint64_t *free_slots, unsigned word, uint64_t bits) {
  REQUIRE(!(free_slots[word] & bits));
  free_slots[word] |= bits;
}

static void mark_slots_at_hand(const struct superpage *superpage, uint64_t *free_slots) {
  const struct zone *zone = zone_of_superpage(superpage);
  size_t size_class = zone - palloc2_zones;
  const struct bin *bin = &owner_of(superpage)->bins[size_class];
  REQUIRE(bin->top - bin->bottom <= (ptrdiff_t)cache_room(zone->slot_size));
  for (const uintptr_t *cached = bin->bottom; cached != bin->top; cached++) {
    size_t slot = (*cached - superpage->base) / zone->slot_size;
    if (slot <= zone->slot_mask)
      mark(free_slots, slot / WORD_BITS, UINT64_C(1) << slot % WORD_BITS);
  }
  for (const struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next) {
    const struct remote_batch *batch = &heap->bins[size_class].batch;
    if (batch->word && batch->superpage == superpage)
      mark(free_slots, batch->word - superpage->remote, batch->bits);
  }
}

static void validate_superpage(const struct zone *zone, const struct superpage *superpage) {
  uint64_t free_slots[BITMAP_WORDS] = {0};
  unsigned counted = 0;
  for (unsigned word = 0; word < BITMAP_WORDS; word++) {
    counted += __builtin_popcountll(superpage->free[word]);
    mark(free_slots, word, superpage->free[word]);
    mark(free_slots, word, superpage->remote[word]);
    REQUIRE(!superpage->remote[word] || superpage->queued);
    REQUIRE(!(free_slots[word] & ~(word < words_in_bitmap(zone) ? full_word(zone) : 0)));
  }
  REQUIRE(counted == free_count(superpage));
  if (superpage->state == SUPERPAGE_OWNED) {
    REQUIRE(owner_of(superpage) && counted < superpage->reshelve_at);
    REQUIRE(superpage->shelf != SHELF_FULL || counted == 0);
    mark_slots_at_hand(superpage, free_slots);
  } else {
    REQUIRE(!owner_of(superpage) && counted == zone->slot_mask + 1);
  }
  for (unsigned slot = 0; slot <= zone->slot_mask; slot++) {
    bool is_free = free_slots[slot / WORD_BITS] >> slot % WORD_BITS & 1;
    uintptr_t base = superpage->base + slot * zone->slot_size;
    REQUIRE(heap_find_live(base).base == (is_free ? 0 : base));
  }
}

/* Returns how many superpages the heap has links to. */
static size_t validate_shelves(const struct thread_heap *heap) {
  size_t linked = 0;
  size_t empty_bytes = 0;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
    const struct bin *bin = &heap->bins[size_class];
    if (bin->active) {
      REQUIRE(owner_of(bin->active) == heap && bin->active->shelf == SHELF_ACTIVE);
      linked++;
    }
    for (unsigned shelf = 0; shelf < SHELF_COUNT; shelf++) {
      const struct superpage *previous = NULL;
      for (const struct superpage *each = bin->shelves[shelf]; each; each = each->next) {
        const struct zone *zone = &palloc2_zones[size_class];
        REQUIRE(owner_of(each) == heap && zone_of_superpage(each) == zone);
        REQUIRE(each->shelf == shelf && each->previous == previous && free_count(each));
        REQUIRE((shelf == SHELF_EMPTY) == (free_count(each) == zone->slot_mask + 1));
        empty_bytes += shelf == SHELF_EMPTY ? superpage_bytes(zone) : 0;
        previous = each;
        linked++;
      }
    }
  }
  REQUIRE(empty_bytes == heap->empty_bytes);
  return linked;
}

void validate_heap(void) {
  heap_freeze();
  os_lock_hold(&palloc2_pool_lock);
  size_t bytes[SUPERPAGE_HOLLOW + 1] = {0};
  size_t unlinked = 0;
  size_t not_in_an_inbox = 0;
  for (const struct zone *zone = palloc2_zones; zone < palloc2_zones + CLASS_COUNT; zone++) {
    for (size_t position = 0; position < zone->superpage_count; position++) {
      const struct superpage *superpage = nth_superpage(zone, position);
      REQUIRE(superpage_position(zone, superpage->base) == position);
      validate_superpage(zone, superpage);
      bytes[superpage->state] += superpage_bytes(zone);
      unlinked += superpage->state == SUPERPAGE_OWNED && superpage->shelf != SHELF_FULL;
      not_in_an_inbox += superpage->queued;
    }
  }
  for (const struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next) {
    unlinked -= validate_shelves(heap);
    for (const struct superpage *each = heap->inbox; each; each = each->inbox_next)
      not_in_an_inbox--;
  }
  struct pool_usage usage = palloc2_pool_usage();
  REQUIRE(unlinked == 0 && not_in_an_inbox == 0);
  REQUIRE(usage.owned_bytes == bytes[SUPERPAGE_OWNED]);
  REQUIRE(usage.dirty_bytes == bytes[SUPERPAGE_DIRTY]);
  os_lock_unhold(&palloc2_pool_lock);
  heap_thaw();
}
