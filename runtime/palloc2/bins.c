/* A thread's own superpages: which one to allocate from next, and where a freed slot goes. */
#include "palloc2/bins.h"

#include "palloc2/fast_path.h"
#include "palloc2/pool.h"
#include "palloc2/prefault.h"
#include "palloc2/remote.h"

/* What a bin may cache. A larger slot is cached alone, up to MAX_CACHED_SLOT_SIZE. */
#define BIN_CACHE_BYTES (128 * KIB)
#define MAX_CACHED_SLOT_SIZE (4 * MIB + 4 * KIB)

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

static struct shelves *shelves_of(struct thread_heap *heap, const struct superpage *superpage) {
  return &heap->shelves[class_of_address(superpage->base)];
}

static void unshelve(struct thread_heap *heap, struct superpage *superpage) {
  if (superpage->shelf < SHELF_COUNT)
    list_remove(&shelves_of(heap, superpage)->lists[superpage->shelf], superpage);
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
  unsigned slots = zone->slot_mask + 1;
  /* The free count at which each shelf begins. */
  const unsigned floors[SHELF_COUNT] = {1, slots / 8 + 1, slots / 2 + 1, slots};
  if (superpage->free_count == 0) {
    superpage->shelf = SHELF_FULL;
    superpage->reshelve_at = 1;
    return;
  }
  unsigned shelf = SHELF_EMPTY;
  superpage->reshelve_at = NEVER;
  while (superpage->free_count < floors[shelf])
    superpage->reshelve_at = floors[shelf--];
  if (shelf == SHELF_EMPTY) {
    if (!keeps_empty(heap, superpage_bytes(zone))) {
      palloc2_pool_put(superpage);
      return;
    }
    heap->empty_bytes += superpage_bytes(zone);
  }
  superpage->shelf = shelf;
  list_push(&shelves_of(heap, superpage)->lists[shelf], superpage);
}

/* Bits that are set already, as after two racing frees of one object, count for nothing. */
static void set_free_bits(struct superpage *superpage, unsigned word, uint64_t bits) {
  bits &= ~superpage->free[word];
  superpage->free_count += bits & (bits - 1) ? __builtin_popcountll(bits) : bits != 0;
  store_relaxed(superpage->free[word], superpage->free[word] | bits);
}

static void reshelve_if_due(struct thread_heap *heap, struct superpage *superpage) {
  if (superpage->free_count >= superpage->reshelve_at) {
    unshelve(heap, superpage);
    shelve(heap, superpage);
  }
}

/* `bits` are slots from `first` on, within one word of a superpage that the heap owns. */
static void return_slots(struct thread_heap *heap, uintptr_t first, uint64_t bits) {
  const struct zone *zone = &palloc2_zones[class_of_address(first)];
  uint64_t index = slot_index(zone, first);
  struct superpage *superpage = superpage_of_slot(zone, index);
  unsigned position = index & zone->slot_mask;
  set_free_bits(superpage, position / WORD_BITS, bits << position % WORD_BITS);
  reshelve_if_due(heap, superpage);
}

static void flush_cache(struct thread_heap *heap, struct bin *bin) {
  while (bin->count)
    return_slots(heap, bin->cache[--bin->count], 1);
}

void palloc2_release_slot(struct thread_heap *heap, uintptr_t slot) {
  size_t size_class = class_of_address(slot);
  const struct zone *zone = &palloc2_zones[size_class];
  uint64_t index = slot_index(zone, slot);
  struct superpage *superpage = superpage_of_slot(zone, index);
  struct bin *bin = &heap->bins[size_class];
  if (owner_of(superpage) != heap) {
    if (zone->slot_mask) {
      palloc2_free_remotely(heap, superpage, index);
    } else { /* Its owner has no link to a full superpage, so we may give it away. */
      set_free_bits(superpage, 0, 1);
      palloc2_pool_put(superpage);
    }
  } else if (!keep_slot(bin, zone, superpage, slot, index)) {
    bool empties = superpage->free_count == zone->slot_mask;
    return_slots(heap, slot, 1);
    /* The program is freeing in bulk, and each cached slot could pin a whole superpage. The next
     * refill turns the cache on again. */
    if (empties &&
        (zone->slot_mask >= WORD_BITS - 1 || (zone->slot_mask && owner_of(superpage) != heap))) {
      flush_cache(heap, bin);
      bin->capacity = 0;
    }
  }
}

void palloc2_release_slots(struct thread_heap *heap, struct superpage *superpage, unsigned word,
                           uint64_t bits) {
  if (!zone_of_superpage(superpage)->slot_mask) {
    palloc2_release_slot(heap, superpage->base);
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
  struct shelves *shelves = &heap->shelves[size_class];
  flush_cache(heap, bin);
  if (bin->word)
    return_slots(heap, bin->word_base, bin->word);
  bin->word = 0;
  if (shelves->active) {
    if (shelves->active->free_count > palloc2_zones[size_class].slot_mask)
      shelves->new_superpages = 0;
    shelve(heap, shelves->active);
  }
  shelves->active = NULL;
  while (shelves->lists[SHELF_EMPTY]) {
    struct superpage *superpage = shelves->lists[SHELF_EMPTY];
    unshelve(heap, superpage);
    palloc2_pool_put(superpage);
  }
}

void palloc2_tidy(struct thread_heap *heap) {
  palloc2_send_batch(heap);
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
    struct superpage *superpage = heap->shelves[size_class].lists[order[i]];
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
    palloc2_prefault_superpage(*result, heap->shelves[size_class].new_superpages++);
    /* A trailer on a page shared with the next slot outlives a purge. Zero says "not resident". */
    if (!zone->slot_mask)
      store_relaxed(*trailer_of((*result)->base, zone->slot_size), 0);
  }
  store_release((*result)->owner, (uintptr_t)heap);
  return OS_MAPPED;
}

static uint32_t cache_capacity(size_t slot_size) {
  if (slot_size <= BIN_CACHE_BYTES / BIN_CACHE_SLOTS)
    return BIN_CACHE_SLOTS;
  if (slot_size <= BIN_CACHE_BYTES)
    return (uint32_t)BIN_CACHE_BYTES / (uint32_t)slot_size;
  return slot_size <= MAX_CACHED_SLOT_SIZE && is_within_share(slot_size);
}

/* Moves the lowest word that has free slots into the bin. */
static void load_word(struct bin *bin, struct superpage *superpage, size_t slot_size) {
  unsigned word = 0;
  while (!superpage->free[word])
    word++;
  bin->slot_size = slot_size;
  bin->capacity = cache_capacity(slot_size);
  bin->word = superpage->free[word];
  bin->word_base = superpage->base + word * WORD_BITS * slot_size;
  store_relaxed(superpage->free[word], 0);
  superpage->free_count -= __builtin_popcountll(bin->word);
}

enum os_map_result palloc2_refill(struct thread_heap *heap, unsigned size_class, enum reach reach) {
  struct shelves *shelves = &heap->shelves[size_class];
  const struct zone *zone = &palloc2_zones[size_class];
  if (!shelves->active || !shelves->active->free_count) {
    if (shelves->active)
      shelve(heap, shelves->active);
    shelves->active = NULL;
    palloc2_drain_inbox(heap);
    struct superpage *superpage = take_most_free(heap, size_class);
    if (!superpage) {
      enum os_map_result status = take_from_pool(heap, size_class, reach, &superpage);
      if (status != OS_MAPPED)
        return status;
      heap->used_classes[size_class / WORD_BITS] |= UINT64_C(1) << size_class % WORD_BITS;
    }
    if (!zone->slot_mask) { /* never active, since any thread may give it to the pool */
      load_word(&heap->bins[size_class], superpage, zone->slot_size);
      shelve(heap, superpage);
      return OS_MAPPED;
    }
    superpage->shelf = SHELF_ACTIVE;
    superpage->reshelve_at = NEVER;
    shelves->active = superpage;
  }
  load_word(&heap->bins[size_class], shelves->active, zone->slot_size);
  return OS_MAPPED;
}
