/* The parts of the heap contract that only read: describing, walking and counting. */
#include "palloc2/inspect.h"

#include "palloc2/huge.h"
#include "palloc2/pool.h"
#include "palloc2/threads.h"

static const struct heap_object no_object = {0, 0, HEAP_OBJECT_NONE};

/* NULL for the unused slots at the start of a zone. */
static const struct superpage *header_of(uintptr_t base) {
  if (base < HEAP_START)
    return NULL;
  const struct zone *zone = &palloc2_zones[class_of_address(base)];
  if (base >= load_acquire(zone->limit) || base < nth_superpage(zone, 0)->base)
    return NULL;
  return superpage_of_slot(zone, slot_index(zone, base));
}

struct heap_object heap_describe(uintptr_t p) {
  struct slot slot = find_slot(p);
  if (!slot.trailer || p < slot.base)
    return no_object;
  bool huge = slot.base >= HUGE_START;
  const struct superpage *superpage = huge ? NULL : header_of(slot.base);
  if (!huge && !superpage)
    return no_object;
  size_t capacity = huge ? MAX_HUGE_OBJECT : (uintptr_t)slot.trailer - slot.base;
  uint64_t trailer = slot_end(slot);
  if (trailer - slot.base <= capacity)
    return (struct heap_object){slot.base, trailer - slot.base, HEAP_OBJECT_LIVE};
  if (trailer - 1 <= capacity)
    return (struct heap_object){slot.base, trailer - 1, HEAP_OBJECT_FREED};
  if (trailer)
    return (struct heap_object){slot.base, HEAP_SIZE_UNKNOWN, HEAP_OBJECT_LIVE};
  if (superpage && load_relaxed(superpage->was_purged))
    return (struct heap_object){slot.base, HEAP_SIZE_UNKNOWN, HEAP_OBJECT_FREED};
  return no_object;
}

static bool is_in_bin(const struct bin *bin, uintptr_t slot) {
  for (const uintptr_t *cached = bin->bottom; cached != bin->top; cached++)
    if (*cached == slot)
      return true;
  return false;
}

/* What the bitmaps and bins say of a slot whose trailer is zero. */
static bool is_handed_out(const struct superpage *superpage, uintptr_t slot) {
  const struct zone *zone = zone_of_superpage(superpage);
  uint64_t bit = slot_index(zone, slot) & zone->slot_mask;
  heap_freeze();
  const struct thread_heap *owner = owner_of(superpage);
  uint64_t free_bits = superpage->free[bit / WORD_BITS] | superpage->remote[bit / WORD_BITS] |
                       held_slots(superpage, bit / WORD_BITS);
  bool handed_out = owner && !(free_bits >> bit % WORD_BITS & 1) &&
                    !is_in_bin(&owner->bins[class_of_address(slot)], slot);
  heap_thaw();
  return handed_out;
}

enum heap_status palloc2_diagnose(uintptr_t p) {
  struct slot slot = find_slot(p);
  if (!slot.trailer)
    return HEAP_FOREIGN;
  if (slot.base != p)
    return HEAP_NOT_A_BASE;
  const struct superpage *superpage = p < HUGE_START ? header_of(p) : NULL;
  if (superpage && !slot_end(slot) && is_handed_out(superpage, p))
    return HEAP_DAMAGED;
  struct heap_object object = heap_describe(p);
  if (object.state == HEAP_OBJECT_NONE)
    return HEAP_NOT_A_BASE;
  return object.state == HEAP_OBJECT_LIVE && object.size == HEAP_SIZE_UNKNOWN ? HEAP_DAMAGED
                                                                              : HEAP_ALREADY_FREE;
}

size_t heap_storage_size(const void *base, size_t size) {
  uintptr_t p = (uintptr_t)base;
  return p >= HUGE_START ? palloc2_huge_mapped_size(size)
                         : palloc2_zones[class_of_address(p)].slot_size;
}

typedef bool (*visitor)(void *base, size_t size, void *context);

static bool walk_superpage(const struct zone *zone, const struct superpage *superpage,
                           visitor visit, void *context) {
  for (unsigned word = 0; word < words_in_bitmap(zone); word++) {
    uint64_t used = ~load_relaxed(superpage->free[word]) & full_word(zone);
    for (; used; used &= used - 1) {
      uintptr_t base =
          superpage->base + (word * WORD_BITS + __builtin_ctzll(used)) * zone->slot_size;
      uint64_t size = slot_end((struct slot){base, trailer_of(base, zone->slot_size)}) - base;
      if (size <= zone->slot_size - PALLOC_TRAILER_SIZE && !visit((void *)base, size, context))
        return false;
    }
  }
  return true;
}

void heap_walk(visitor visit, void *context) {
  for (const struct zone *zone = palloc2_zones; zone < palloc2_zones + CLASS_COUNT; zone++) {
    size_t count = load_acquire(zone->superpage_count);
    for (size_t i = 0; i < count; i++)
      if (!walk_superpage(zone, nth_superpage(zone, i), visit, context))
        return;
  }
  for (uintptr_t base = palloc2_huge_next(HUGE_START); base; base = palloc2_huge_next(base + 1)) {
    struct heap_object object = heap_find_live(base);
    if (object.base && !visit((void *)base, object.size, context))
      return;
  }
}

static size_t free_bytes_in_superpages(const struct zone *zone) {
  size_t slots = 0;
  for (size_t i = 0; i < zone->superpage_count; i++) {
    const struct superpage *superpage = nth_superpage(zone, i);
    if (load_relaxed(superpage->state) != SUPERPAGE_OWNED)
      continue;
    slots += free_count(superpage);
    for (unsigned word = 0; word < words_in_bitmap(zone); word++)
      slots += __builtin_popcountll(superpage->remote[word] | held_slots(superpage, word));
  }
  return slots * zone->slot_size;
}

static size_t free_bytes_at_hand(const struct thread_heap *heap) {
  size_t bytes = 0;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
    const struct bin *bin = &heap->bins[size_class];
    if (uses_class(heap, size_class))
      bytes +=
          (bin->top - bin->bottom + (bin->batch.word ? __builtin_popcountll(bin->batch.bits) : 0)) *
          palloc2_zones[size_class].slot_size;
  }
  return bytes;
}

struct heap_usage heap_usage(void) {
  heap_freeze();
  size_t owned_free = 0;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++)
    owned_free += free_bytes_in_superpages(&palloc2_zones[size_class]);
  for (const struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next)
    if (heap->frozen)
      owned_free += free_bytes_at_hand(heap);
  struct pool_usage pool = palloc2_pool_usage();
  struct huge_usage huge = palloc2_huge_usage();
  heap_thaw();
  return (struct heap_usage){
      .live_bytes = pool.owned_bytes - owned_free + huge.bytes,
      .free_bytes = pool.dirty_bytes + owned_free,
      .mapped_bytes = pool.mapped_bytes + huge.bytes,
      .huge_bytes = huge.bytes,
      .huge_count = huge.count,
  };
}
