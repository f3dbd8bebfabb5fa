/* A thread's own superpages: which one to allocate from next, and where a freed slot goes. */
#include "palloc2/bins.h"

#include "palloc2/fast_path.h"
#include "palloc2/pool.h"
#include "palloc2/prefault.h"
#include "palloc2/remote.h"

/* A slot above BIN_CACHE_BYTES is cached alone, up to this size. */
#define MAX_CACHED_SLOT_SIZE (4 * MIB + 8 * KIB)

/* A refill takes whole bitmap words until it has this many slots. */
#define REFILL_SLOTS (BIN_CACHE_SLOTS - WORD_BITS)

/* A thread keeps this much in empty superpages, which are warm in its processor's cache. */
#define MAX_EMPTY_BYTES (512 * KIB)

/* An idle thread keeps both for good. So all threads share this much for each. */
#define SHARED_KEEPING_BYTES (32 * MIB)

/* A heap that grows by this much first lets go of what it keeps in other classes. */
#define TIDY_INTERVAL MIB

#define ORPHANS_TO_TRY 8
#define NEVER UINT16_MAX

size_t palloc2_owned_heap_count;

static bool is_within_share(size_t bytes) {
  return bytes * load_relaxed(palloc2_owned_heap_count) <= SHARED_KEEPING_BYTES;
}

static struct superpage **shelf_of(struct thread_heap *heap, const struct superpage *superpage) {
  return &heap->bins[class_of_address(superpage->base)].shelves[superpage->shelf];
}

static void unshelve(struct thread_heap *heap, struct superpage *superpage) {
  if (superpage->shelf < SHELF_COUNT)
    list_remove(shelf_of(heap, superpage), superpage);
  if (superpage->shelf == SHELF_EMPTY)
    heap->empty_bytes -= superpage_bytes(zone_of_superpage(superpage));
}

static bool keeps_empty(const struct thread_heap *heap, size_t bytes) {
  return load_relaxed(heap->state) == THREAD_HEAP_OWNED &&
         heap->empty_bytes + bytes <= MAX_EMPTY_BYTES && is_within_share(heap->empty_bytes + bytes);
}

/* Puts a superpage that is on no list where its free count says. */
static void shelve(struct thread_heap *heap, struct superpage *superpage) {
  const struct zone *zone = zone_of_superpage(superpage);
  unsigned slots = zone->slots;
  /* The free count at which each shelf begins. */
  const unsigned floors[SHELF_COUNT] = {1, slots / 8 + 1, slots / 2 + 1, slots};
  if (free_count(superpage) == 0) {
    superpage->shelf = SHELF_FULL;
    set_reshelve_at(superpage, 1);
    return;
  }
  unsigned shelf = SHELF_EMPTY;
  set_reshelve_at(superpage, NEVER);
  while (free_count(superpage) < floors[shelf])
    set_reshelve_at(superpage, floors[shelf--]);
  if (shelf == SHELF_EMPTY) {
    if (!keeps_empty(heap, superpage_bytes(zone))) {
      palloc2_pool_put(superpage);
      return;
    }
    heap->empty_bytes += superpage_bytes(zone);
  }
  superpage->shelf = shelf;
  list_push(shelf_of(heap, superpage), superpage);
}

/* Without a machine instruction for it, counting is a call. These cases are the usual ones. */
static inline unsigned count_bits(uint64_t bits) {
  return bits == UINT64_MAX  ? WORD_BITS
         : bits & (bits - 1) ? __builtin_popcountll(bits)
                             : bits != 0;
}

/* Bits that are set already, as after two racing frees of one object, count for nothing. */
static void set_free_bits(struct superpage *superpage, unsigned word, uint64_t bits) {
  bits &= ~superpage->free[word];
  superpage->frees_until_reshelved -= count_bits(bits);
  store_relaxed(superpage->free[word], superpage->free[word] | bits);
}

static void reshelve_if_due(struct thread_heap *heap, struct superpage *superpage) {
  if (free_count(superpage) >= superpage->reshelve_at) {
    unshelve(heap, superpage);
    shelve(heap, superpage);
  }
}

static void return_slot(struct thread_heap *heap, struct superpage *superpage, uint64_t position) {
  set_free_bits(superpage, position / WORD_BITS, UINT64_C(1) << position % WORD_BITS);
  reshelve_if_due(heap, superpage);
}

static void flush_cache(struct thread_heap *heap, unsigned size_class) {
  const struct zone *zone = &palloc2_zones[size_class];
  for (struct bin *bin = &heap->bins[size_class]; bin->top != bin->bottom;) {
    uint64_t index = slot_index(zone, *--bin->top);
    return_slot(heap, superpage_of_slot(zone, index), index & zone->slot_mask);
  }
}

void palloc2_release_slot(struct thread_heap *heap, struct superpage *superpage,
                          uint64_t position) {
  size_t size_class = class_of_address(superpage->base);
  const struct zone *zone = &palloc2_zones[size_class];
  struct bin *bin = &heap->bins[size_class];
  if (owner_of(superpage) != heap) {
    if (zone->slot_mask) {
      palloc2_free_remotely(heap, superpage, position);
    } else { /* Its owner has no link to a full superpage, so we may give it away. */
      set_free_bits(superpage, 0, 1);
      palloc2_pool_put(superpage);
    }
  } else if (!cache_slot(bin, superpage->base + position * zone->slot_size)) {
    return_slot(heap, superpage, position);
    /* If that has sent it to the pool, the program is freeing in bulk, and each cached slot could
     * pin a whole superpage. The next refill turns the cache on again. */
    if (zone->slot_mask && owner_of(superpage) != heap) {
      flush_cache(heap, size_class);
      bin->ceiling = bin->bottom;
    }
  }
}

void palloc2_release_slots(struct thread_heap *heap, struct superpage *superpage, unsigned word,
                           uint64_t bits) {
  if (!zone_of_superpage(superpage)->slot_mask) {
    palloc2_release_slot(heap, superpage, 0);
  } else if (owner_of(superpage) != heap) {
    palloc2_send_slots(heap, superpage, &superpage->remote[word], bits);
  } else {
    set_free_bits(superpage, word, bits);
    reshelve_if_due(heap, superpage);
  }
}

void palloc2_drain_inbox(struct thread_heap *heap) {
  if (!load_relaxed(heap->inbox))
    return;
  store_relaxed(heap->reclaimable_bytes, 0);
  struct superpage *next = __atomic_exchange_n(&heap->inbox, NULL, __ATOMIC_ACQUIRE);
  while (next) {
    struct superpage *superpage = next;
    next = superpage->inbox_next;
    __atomic_store_n(&superpage->queued, false, __ATOMIC_SEQ_CST);
    if (owner_of(superpage) != heap) {
      palloc2_notify_owner(superpage);
      continue;
    }
    for (unsigned word = 0; word < BITMAP_WORDS; word++)
      if (__atomic_load_n(&superpage->remote[word], __ATOMIC_SEQ_CST))
        set_free_bits(superpage, word,
                      __atomic_exchange_n(&superpage->remote[word], 0, __ATOMIC_ACQ_REL));
    reshelve_if_due(heap, superpage);
  }
}

static void tidy_class(struct thread_heap *heap, unsigned size_class) {
  struct bin *bin = &heap->bins[size_class];
  palloc2_send_batch(heap, &bin->batch);
  flush_cache(heap, size_class);
  if (bin->active) {
    if (free_count(bin->active) == palloc2_zones[size_class].slots)
      heap->new_superpages[size_class] = 0;
    shelve(heap, bin->active);
  }
  bin->active = NULL;
  while (bin->shelves[SHELF_EMPTY]) {
    struct superpage *superpage = bin->shelves[SHELF_EMPTY];
    unshelve(heap, superpage);
    palloc2_pool_put(superpage);
  }
}

void palloc2_tidy(struct thread_heap *heap) {
  palloc2_drain_inbox(heap);
  for (unsigned word = 0; word < SLOT_ZONE_COUNT / WORD_BITS; word++)
    for (uint64_t classes = heap->used_classes[word]; classes; classes &= classes - 1)
      tidy_class(heap, word * WORD_BITS + __builtin_ctzll(classes));
  heap->grown_bytes = 0;
}

/* Partly used superpages come before empty ones, which could serve other threads and classes. */
static struct superpage *take_most_free(struct thread_heap *heap, unsigned size_class) {
  static const enum shelf order[SHELF_COUNT] = {SHELF_MANY, SHELF_SOME, SHELF_FEW, SHELF_EMPTY};
  for (unsigned i = 0; i < SHELF_COUNT; i++) {
    struct superpage *superpage = heap->bins[size_class].shelves[order[i]];
    if (superpage) {
      unshelve(heap, superpage);
      return superpage;
    }
  }
  return NULL;
}

/* Keeps the watched mark, which any thread may add meanwhile. */
static void change_owner(struct superpage *superpage, struct thread_heap *from,
                         struct thread_heap *to) {
  __atomic_fetch_xor(&superpage->owner, (uintptr_t)from ^ (uintptr_t)to, __ATOMIC_SEQ_CST);
}

/* An orphan may never be adopted, so a heap that is about to grow looks at a few of them. */
static struct superpage *take_from_orphan(struct thread_heap *heap, unsigned size_class) {
  static struct thread_heap *resume_at; /* atomic; any heap will do */
  if (!load_relaxed(palloc2_orphans))
    return NULL;
  struct thread_heap *orphan = load_acquire(resume_at);
  struct superpage *superpage = NULL;
  for (unsigned tries = 0; tries < ORPHANS_TO_TRY && !superpage; tries++) {
    if (!orphan)
      orphan = load_acquire(palloc2_heaps);
    if (load_relaxed(orphan->state) == THREAD_HEAP_ORPHAN && os_lock_try(&orphan->lock)) {
      if (orphan->state == THREAD_HEAP_ORPHAN) {
        palloc2_drain_inbox(orphan);
        superpage = take_most_free(orphan, size_class);
        if (superpage)
          change_owner(superpage, orphan, heap);
      }
      os_lock_release(&orphan->lock);
    }
    if (!superpage)
      orphan = orphan->next;
  }
  store_release(resume_at, orphan);
  return superpage;
}

static enum os_map_result take_from_pool(struct thread_heap *heap, unsigned size_class,
                                         enum reach reach, struct superpage **result) {
  *result = palloc2_pool_take_dirty(size_class);
  if (!*result) {
    if (reach == REACH_RESIDENT)
      return OS_NO_MEMORY;
    if ((*result = take_from_orphan(heap, size_class)))
      return OS_MAPPED;
    if (heap->grown_bytes >= TIDY_INTERVAL)
      palloc2_tidy(heap);
    enum os_map_result status = palloc2_pool_take_new(size_class, reach == REACH_ANY, result);
    if (status != OS_MAPPED)
      return status;
    const struct zone *zone = &palloc2_zones[size_class];
    heap->grown_bytes += superpage_bytes(zone);
    palloc2_prefault_superpage(*result, heap->new_superpages[size_class]);
    heap->new_superpages[size_class] += heap->new_superpages[size_class] < UINT8_MAX;
    /* A trailer on a page shared with the next slot outlives a purge. Zero says "not resident". */
    if (!zone->slot_mask)
      store_relaxed(*trailer_of((*result)->base, zone->slot_size), 0);
  }
  store_release((*result)->owner, (uintptr_t)heap);
  return OS_MAPPED;
}

static void set_up_bin(struct thread_heap *heap, unsigned size_class) {
  struct bin *bin = &heap->bins[size_class];
  const struct zone *zone = &palloc2_zones[size_class];
  bin->top = bin->bottom = bin->ceiling = &heap->cache_slots[heap->cache_slots_used];
  heap->cache_slots_used += cache_room(zone->slot_size);
  bin->trailer_offset = zone->trailer_offset;
  bin->reciprocal = zone->reciprocal;
  use_class(heap, size_class);
}

static size_t cache_capacity(size_t slot_size) {
  if (slot_size <= BIN_CACHE_BYTES / BIN_CACHE_SLOTS)
    return BIN_CACHE_SLOTS;
  if (slot_size <= BIN_CACHE_BYTES)
    return cache_room(slot_size);
  return slot_size <= MAX_CACHED_SLOT_SIZE && is_within_share(slot_size);
}

typedef uintptr_t slot_pair __attribute__((vector_size(16), aligned(8)));

/* Moves the lowest free slots into the empty cache, to be handed out in ascending order. */
static void fill_cache(struct bin *bin, struct superpage *superpage, const struct zone *zone) {
  size_t slot_size = zone->slot_size, count = 0;
  unsigned first_word = 0;
  while (!superpage->free[first_word])
    first_word++;
  unsigned words = first_word;
  while (count < smaller(REFILL_SLOTS, free_count(superpage)))
    count += count_bits(superpage->free[words++]);
  superpage->frees_until_reshelved += count;
  bin->ceiling = bin->bottom + cache_capacity(slot_size);
  uintptr_t *next = bin->top = bin->bottom + count;
  for (unsigned word = first_word; word < words; word++) {
    uintptr_t first = superpage->base + (size_t)word * WORD_BITS * slot_size;
    uint64_t bits = superpage->free[word];
    store_relaxed(superpage->free[word], 0);
    if (bits == UINT64_MAX) {
      next -= WORD_BITS;
      slot_pair slots = {first + (WORD_BITS - 1) * slot_size, first + (WORD_BITS - 2) * slot_size};
#pragma GCC unroll 8
      for (unsigned i = 0; i < WORD_BITS / 2; i++, slots -= 2 * slot_size)
        ((slot_pair *)next)[i] = slots;
    } else {
      for (; bits; bits &= bits - 1)
        *--next = first + (unsigned)__builtin_ctzll(bits) * slot_size;
    }
  }
}

enum os_map_result palloc2_refill(struct thread_heap *heap, unsigned size_class, enum reach reach) {
  struct bin *bin = &heap->bins[size_class];
  const struct zone *zone = &palloc2_zones[size_class];
  if (!bin->active || !free_count(bin->active)) {
    if (bin->active)
      shelve(heap, bin->active);
    bin->active = NULL;
    palloc2_drain_inbox(heap);
    struct superpage *superpage = take_most_free(heap, size_class);
    if (!superpage) {
      enum os_map_result status = take_from_pool(heap, size_class, reach, &superpage);
      if (status != OS_MAPPED)
        return status;
      if (!bin->bottom)
        set_up_bin(heap, size_class);
    }
    if (!zone->slot_mask) { /* never active, since any thread may give it to the pool */
      fill_cache(bin, superpage, zone);
      shelve(heap, superpage);
      return OS_MAPPED;
    }
    superpage->shelf = SHELF_ACTIVE;
    set_reshelve_at(superpage, NEVER);
    bin->active = superpage;
  }
  fill_cache(bin, bin->active, zone);
  return OS_MAPPED;
}
