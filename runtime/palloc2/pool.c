/* The pool of empty superpages. Dirty ones are reused newest first and purged oldest first.
 *
 * Two rules purge. When superpages come back, the dirty ones may not far outweigh those in use:
 * that returns memory to the OS. When the heap takes new pages, the two kinds together may not far
 * exceed the most ever in use: that lets one class reuse what another has freed. Both rules relax
 * by the amount that was lately purged only to be needed again, so that neither thrashes.
 *
 * A process that goes idle runs none of this code, so the first rule relaxes only as far as it is
 * acceptable to stay for good: the option max_retained_mb. */
#include "palloc2/pool.h"

#include "os/options.h"
#include "palloc2/placement.h"
#include "palloc2/zone.h"
#include "room/room.h"

#include <sys/single_threaded.h>

#define IDLE_ALLOWANCE (24 * MIB)
#define IDLE_SHARE_OF_OWNED 4
#define GROWTH_ALLOWANCE (256 * KIB)
#define GROWTH_SHARE_OF_PEAK 16
#define GROWTH_REGRET_ALLOWANCE (4 * MIB)
#define GROWTH_REGRET_SHARE_OF_PEAK 4
#define IDLE_PURGE_BATCH (2 * MIB)

/* A purge is regretted if its class needs pages again within this time, and the regret halves in
 * the same time. */
#define REGRET_MS 4000
#define MAX_REGRET (512 * MIB)

/* A zone gets its huge pages back once it has regrown by this much with no purge. */
#define HUGE_PAGE_REGROWTH (4 * MIB)

/* Each hollow superpage costs a mapping, and a process may have about 65,000. */
#define MAX_HOLLOW_SUPERPAGES 4096
#define MIN_HOLLOW_PAGES 8

struct os_lock palloc2_pool_lock;

static size_t retained_limit; /* written once, before any thread has a heap */
static size_t emptied_bytes;  /* relaxed atomic */

/* Everything below is under palloc2_pool_lock. */
static struct class_pool {
  struct superpage *dirty, *clean, *hollow; /* the heads are also read relaxed, without the lock */
  size_t next_clean;                        /* the position after the last one taken from `clean` */
  uint64_t purged_at_ms;
  size_t regrown_bytes; /* since the last purge */
} pools[CLASS_COUNT];

static struct superpage *oldest, *newest;
static size_t dirty_bytes;
static size_t owned_bytes, huge_bytes, peak_bytes;
static size_t regret_bytes;
static uint64_t regret_decayed_at_ms;
static size_t hollow_count, hollow_bytes;
static bool purge_has_failed; /* read relaxed, without the lock */

void palloc2_pool_set_up(void) { retained_limit = options()->max_retained_mb * MIB; }

static struct class_pool *pool_of(const struct superpage *superpage) {
  return &pools[class_of_address(superpage->base)];
}

static void link_dirty(struct superpage *superpage) {
  store_relaxed(superpage->state, SUPERPAGE_DIRTY);
  list_push(&pool_of(superpage)->dirty, superpage);
  superpage->older = newest;
  superpage->newer = NULL;
  *(newest ? &newest->newer : &oldest) = superpage;
  newest = superpage;
  dirty_bytes += superpage_bytes(zone_of_superpage(superpage));
}

static void unlink_dirty(struct superpage *superpage) {
  list_remove(&pool_of(superpage)->dirty, superpage);
  *(superpage->older ? &superpage->older->newer : &oldest) = superpage->newer;
  *(superpage->newer ? &superpage->newer->older : &newest) = superpage->older;
  dirty_bytes -= superpage_bytes(zone_of_superpage(superpage));
}

static bool is_in_state(const struct zone *zone, size_t position, enum superpage_state state) {
  return position < zone->superpage_count && nth_superpage(zone, position)->state == state;
}

struct span {
  uintptr_t low, high;
};

/* The whole pages of the superpages [first, end), and those that they share with clean neighbours
 * alone. */
static struct span clean_pages(const struct zone *zone, size_t first, size_t end, size_t page) {
  size_t bytes = superpage_bytes(zone);
  uintptr_t origin = nth_superpage(zone, 0)->base;
  uintptr_t low = align_down(origin + first * bytes, page);
  uintptr_t high = align_up(origin + end * bytes, page);
  while (origin + first * bytes > low && is_in_state(zone, first - 1, SUPERPAGE_CLEAN))
    first--;
  while (origin + end * bytes < high && is_in_state(zone, end, SUPERPAGE_CLEAN))
    end++;
  if (origin + first * bytes > low)
    low += page;
  if (origin + end * bytes < high)
    high -= page;
  return (struct span){low, high};
}

static void purge_pages(const struct zone *zone, size_t first, size_t end) {
  struct span pages = clean_pages(zone, first, end, os_page_size());
  if (pages.low < pages.high && !os_purge((void *)pages.low, pages.high - pages.low))
    store_relaxed(purge_has_failed, true);
  if (room_table()) {
    pages = clean_pages(zone, first, end, os_page_size() * PALLOC_UNIT);
    room_give_back(pages.low, pages.high);
  }
}

/* Purges a dirty superpage, and in the same call its dirty neighbours up to about `wanted` bytes.
 */
static void purge_run(struct superpage *seed, size_t wanted) {
  const struct zone *zone = zone_of_superpage(seed);
  struct class_pool *pool = pool_of(seed);
  size_t most = wanted / superpage_bytes(zone) + 1;
  size_t first = superpage_position(zone, seed->base);
  size_t end = first + 1;
  while (end - first < most && is_in_state(zone, end, SUPERPAGE_DIRTY))
    end++;
  while (end - first < most && is_in_state(zone, first - 1, SUPERPAGE_DIRTY))
    first--;
  for (size_t position = end; position-- > first;) {
    struct superpage *superpage = nth_superpage(zone, position);
    unlink_dirty(superpage);
    store_relaxed(superpage->state, SUPERPAGE_CLEAN);
    store_relaxed(superpage->was_purged, true);
    list_push(&pool->clean, superpage);
  }
  /* Otherwise the kernel would in time fill the holes again, to make whole huge pages. */
  palloc2_zone_use_huge_pages(class_of_address(seed->base), false);
  purge_pages(zone, first, end);
  pool->purged_at_ms = os_now_ms();
  pool->regrown_bytes = 0;
}

static void purge_down_to(size_t target) {
  while (dirty_bytes > target)
    purge_run(oldest, dirty_bytes - target - 1);
}

static size_t current_regret(void) {
  enum { STEPS_PER_HALVING = 5, STEP_SHARE = 8 }; /* (7/8)^5 is about a half */
  const uint64_t step_ms = REGRET_MS / STEPS_PER_HALVING;
  if (!options()->sweep_percent) /* The clock is to have no say. */
    return MAX_REGRET;
  uint64_t now = os_now_ms();
  for (; regret_bytes && now - regret_decayed_at_ms >= step_ms; regret_decayed_at_ms += step_ms)
    regret_bytes -= (regret_bytes + STEP_SHARE - 1) / STEP_SHARE;
  if (!regret_bytes)
    regret_decayed_at_ms = now;
  return regret_bytes;
}

static void purge_after_release(void) {
  size_t share = owned_bytes / IDLE_SHARE_OF_OWNED;
  if (dirty_bytes <= share + smaller(IDLE_ALLOWANCE, retained_limit))
    return;
  size_t budget = share + smaller(IDLE_ALLOWANCE + current_regret(), retained_limit);
  if (dirty_bytes > budget)
    purge_down_to(budget - smaller(budget, IDLE_PURGE_BATCH));
}

static void purge_after_growth(void) {
  size_t in_use = owned_bytes - smaller(load_relaxed(emptied_bytes), owned_bytes) + huge_bytes;
  if (in_use > peak_bytes)
    peak_bytes = in_use;
  size_t budget = peak_bytes - in_use + GROWTH_ALLOWANCE + peak_bytes / GROWTH_SHARE_OF_PEAK;
  if (dirty_bytes <= budget)
    return;
  budget +=
      smaller(current_regret(), GROWTH_REGRET_ALLOWANCE + peak_bytes / GROWTH_REGRET_SHARE_OF_PEAK);
  if (dirty_bytes > budget)
    purge_down_to(budget - GROWTH_ALLOWANCE / 2);
}

static void hand_out(struct superpage *superpage) {
  store_relaxed(superpage->state, SUPERPAGE_OWNED);
  superpage->older = superpage->newer = NULL;
  owned_bytes += superpage_bytes(zone_of_superpage(superpage));
}

bool palloc2_pool_has_dirty(unsigned size_class) { return load_relaxed(pools[size_class].dirty); }

bool palloc2_pool_is_exhausted(unsigned size_class) {
  const struct class_pool *pool = &pools[size_class];
  return palloc2_zone_is_blocked(size_class) && !load_relaxed(pool->dirty) &&
         !load_relaxed(pool->clean) && !load_relaxed(pool->hollow);
}

struct superpage *palloc2_pool_take_dirty(unsigned size_class) {
  if (!palloc2_pool_has_dirty(size_class))
    return NULL;
  os_lock_acquire(&palloc2_pool_lock);
  struct superpage *superpage = pools[size_class].dirty;
  if (superpage) {
    unlink_dirty(superpage);
    hand_out(superpage);
    const struct superpage *next = pools[size_class].dirty; /* cold, if it has been held */
    if (next) {
      __builtin_prefetch(next->next, 1);
      __builtin_prefetch(next->free, 1);
      __builtin_prefetch(next->owner_flips, 1);
      __builtin_prefetch(trailer_of(next->base, palloc2_zones[size_class].slot_size), 1);
    }
  }
  os_lock_release(&palloc2_pool_lock);
  return superpage;
}

/* The part of a one-slot superpage that it can do without. The pages at its ends stay: they hold
 * its trailer, and parts of its neighbours. */
static size_t hollow_part(const struct superpage *superpage, void **start) {
  uintptr_t low = align_up(superpage->base, os_page_size());
  uintptr_t trailer =
      (uintptr_t)trailer_of(superpage->base, zone_of_superpage(superpage)->slot_size);
  *start = (void *)low;
  return align_down(trailer, os_page_size()) - low;
}

static enum os_map_result refill_hollow(struct class_pool *pool) {
  struct superpage *superpage = pool->hollow;
  void *start;
  size_t bytes = hollow_part(superpage, &start);
  enum os_map_result result = os_map_at(start, bytes);
  if (result == OS_NO_MEMORY)
    return result;
  /* If a stranger has mapped the hole, the superpage is lost. */
  list_remove(&pool->hollow, superpage);
  if (result == OS_MAPPED) {
    store_relaxed(superpage->state, SUPERPAGE_CLEAN);
    list_push(&pool->clean, superpage);
    hollow_count--;
    hollow_bytes -= bytes;
  }
  return result;
}

static struct superpage *take_clean(unsigned size_class) {
  struct class_pool *pool = &pools[size_class];
  const struct zone *zone = &palloc2_zones[size_class];
  /* Going on from the last one fills a huge page before it starts on another. */
  struct superpage *superpage = pool->clean;
  if (is_in_state(zone, pool->next_clean, SUPERPAGE_CLEAN))
    superpage = nth_superpage(zone, pool->next_clean);
  list_remove(&pool->clean, superpage);
  pool->next_clean = superpage_position(zone, superpage->base) + 1;

  if (os_now_ms() - pool->purged_at_ms < REGRET_MS)
    regret_bytes = smaller(current_regret() + superpage_bytes(zone), MAX_REGRET + retained_limit);
  return superpage;
}

enum os_map_result palloc2_pool_take_new(unsigned size_class, bool may_map,
                                         struct superpage **result) {
  struct class_pool *pool = &pools[size_class];
  enum os_map_result status = OS_NO_MEMORY;
  os_lock_acquire(&palloc2_pool_lock);
  while (may_map && !pool->clean && pool->hollow && refill_hollow(pool) != OS_NO_MEMORY)
    continue;
  if (pool->clean) {
    *result = take_clean(size_class);
    status = OS_MAPPED;
  } else if (may_map) {
    status = palloc2_zone_extend(size_class, result);
  }
  if (status == OS_MAPPED) {
    hand_out(*result);
    pool->regrown_bytes += superpage_bytes(&palloc2_zones[size_class]);
    if (pool->regrown_bytes >= HUGE_PAGE_REGROWTH)
      palloc2_zone_use_huge_pages(size_class, true);
    purge_after_growth();
  }
  os_lock_release(&palloc2_pool_lock);
  return status;
}

void palloc2_pool_put(struct superpage *superpage) {
  os_lock_acquire(&palloc2_pool_lock);
  /* Two threads that free one large object at the same instant can both get here. */
  if (superpage->state == SUPERPAGE_OWNED) {
    store_relaxed(superpage->owner, 0);
    owned_bytes -= superpage_bytes(zone_of_superpage(superpage));
    link_dirty(superpage);
    purge_after_release();
  }
  os_lock_release(&palloc2_pool_lock);
}

void palloc2_pool_count_huge(size_t old_bytes, size_t new_bytes) {
  os_lock_acquire(&palloc2_pool_lock);
  huge_bytes += new_bytes - old_bytes;
  if (new_bytes > old_bytes)
    purge_after_growth();
  else
    purge_after_release();
  os_lock_release(&palloc2_pool_lock);
}

void palloc2_pool_count_emptied(size_t bytes) { store_relaxed(emptied_bytes, bytes); }

bool palloc2_pool_purge(void) {
  os_lock_acquire(&palloc2_pool_lock);
  bool any = dirty_bytes != 0;
  purge_down_to(0);
  regret_bytes = 0;
  os_lock_release(&palloc2_pool_lock);
  return any;
}

static void hollow_out(struct class_pool *pool) {
  while (pool->clean && hollow_count < MAX_HOLLOW_SUPERPAGES) {
    struct superpage *superpage = pool->clean;
    void *start;
    size_t bytes = hollow_part(superpage, &start);
    if (!os_unmap(start, bytes))
      return;
    list_remove(&pool->clean, superpage);
    store_relaxed(superpage->state, SUPERPAGE_HOLLOW);
    list_push(&pool->hollow, superpage);
    hollow_count++;
    hollow_bytes += bytes;
  }
}

/* One clean superpage stays, for the sake of pointers that have strayed past a live object. */
static bool shorten_zone(unsigned size_class) {
  const struct zone *zone = &palloc2_zones[size_class];
  size_t count = zone->superpage_count;
  while (count > 1 && is_in_state(zone, count - 1, SUPERPAGE_CLEAN) &&
         nth_superpage(zone, count - 2)->state != SUPERPAGE_OWNED)
    list_remove(&pools[size_class].clean, nth_superpage(zone, --count));
  if (count == zone->superpage_count)
    return false;
  palloc2_zone_shorten(size_class, count);
  return true;
}

static void shrink_zones(void) {
  bool any_shorter = false;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++)
    any_shorter |= shorten_zone(size_class);
  if (any_shorter && !__libc_single_threaded)
    os_let_threads_settle(); /* A lookup of a stale pointer may have read the old limit. */
  palloc2_zones_unmap_past_limits();
}

void palloc2_pool_unmap(bool may_shrink_zones) {
  os_lock_acquire(&palloc2_pool_lock);
  purge_down_to(0);
  if (may_shrink_zones)
    shrink_zones();
  for (unsigned rank = CLASS_COUNT; rank-- > 0;) {
    unsigned size_class = palloc2_class_of_rank[rank];
    const struct zone *zone = &palloc2_zones[size_class];
    if (zone->slot_mask == 0 && zone->slot_size >= MIN_HOLLOW_PAGES * os_page_size())
      hollow_out(&pools[size_class]);
  }
  os_lock_release(&palloc2_pool_lock);
}

void palloc2_pool_fit_to(uint64_t limit) {
  palloc2_fit_gaps_to(limit);
  os_lock_acquire(&palloc2_pool_lock);
  palloc2_zones_give_up_long_gaps();
  os_lock_release(&palloc2_pool_lock);
}

bool palloc2_pool_purges_to_zero(void) { return !load_relaxed(purge_has_failed); }

struct pool_usage palloc2_pool_usage(void) {
  os_lock_acquire(&palloc2_pool_lock);
  struct pool_usage usage = {owned_bytes, dirty_bytes, palloc2_zones_mapped_bytes() - hollow_bytes};
  os_lock_release(&palloc2_pool_lock);
  return usage;
}
