/* Any thread adds to two rings, and each sweep cuts them down to what they may keep. */
#include "sweep/site_quarantine.h"

#include "palloc2/hold.h"
#include "palloc2/pool.h"

/* An object adds to its site's load by its size in the first unit, from 1 up to a limit, or by its
 * size in the second if that is more. So large objects get in too, but few enough that the heap can
 * afford to give their pages back. */
#define SMALL_LOAD_UNIT 128
#define MOST_SMALL_LOAD 4
#define LARGE_LOAD_UNIT (16 * KIB)

/* By its load, a site's objects go to the first ring, to the second, or to neither. A busy site
 * also loses those in the second. Halving the most that is counted leaves it busy. */
#define FIRST_LOAD 64
#define SECOND_LOAD 512
#define BUSY_LOAD 2048
#define MOST_LOAD (2 * BUSY_LOAD)

/* Loads are halved each time that this much has been freed. */
#define HALF_LIFE (256 * MIB)

/* What the objects may take of resident memory, with a share of the heap. The first ring gets at
 * most half, and busy sites half of that. */
#define BUDGET (160 * KIB)
#define BUDGET_SHARE_OF_HEAP 256

/* A slot without its pages keeps its trailer's, and this share bounds the addresses that it takes.
 */
#define EMPTIED_SHARE 128

#define RING_LENGTH 2048
#define SITE_SHIFT 48

struct ring {
  size_t added;     /* relaxed atomic */
  size_t forgotten; /* the sweeping thread's: no entry before this one is left */
  /* Relaxed atomics: 0, or a base and its site. They are inverted, or a leak check would follow. */
  uint64_t entries[RING_LENGTH];
};

uint16_t site_quarantine_loads[QUARANTINE_SITES], site_quarantine_most_load;
static struct ring first_ring, second_ring;

void site_quarantine_start(void) { store_relaxed(site_quarantine_most_load, MOST_LOAD); }

/* A huge object needs no help, as its arena hands out addresses in turn. */
void site_quarantine_count(uintptr_t base, uint16_t site) {
  if (base >= HUGE_START)
    return;
  size_t size = palloc2_zone_table[zone_of(base)].slot_size;
  size_t weight = larger(smaller(size / SMALL_LOAD_UNIT, MOST_SMALL_LOAD), size / LARGE_LOAD_UNIT);
  size_t load = load_relaxed(site_quarantine_loads[site]);
  store_relaxed(site_quarantine_loads[site], smaller(load + larger(weight, 1), MOST_LOAD));
  if (load >= SECOND_LOAD)
    return;
  struct ring *ring = load < FIRST_LOAD ? &first_ring : &second_ring;
  size_t index = fetch_add_relaxed(ring->added, 1) % RING_LENGTH;
  store_relaxed(ring->entries[index], ~(base | (uint64_t)site << SITE_SHIFT));
}

struct budget {
  size_t left, left_for_busy;
  size_t emptied; /* the slots kept so far that have no pages */
};

/* False if the object does not fit. */
static bool keep(struct candidates *candidates, uintptr_t base, bool is_busy,
                 struct budget *budget) {
  const struct zone *zone = &palloc2_zone_table[zone_of(base)];
  size_t cost = zone->slot_mask ? zone->slot_size : 4 * KIB + zone->slot_size / EMPTIED_SHARE;
  if (cost > budget->left || (is_busy && cost > budget->left_for_busy))
    return false;
  budget->left -= cost;
  budget->left_for_busy -= is_busy ? cost : 0;
  struct superpage *superpage = superpage_of_slot(zone, slot_index(zone, base));
  if (!zone->slot_mask && owner_of(superpage) && held_slots(superpage, 0)) {
    palloc2_empty_held(superpage);
    budget->emptied += zone->slot_size;
  }
  candidates_strike_word(candidates, base);
  return true;
}

/* The newest come first. */
static void scan_ring(struct candidates *candidates, struct ring *ring, struct budget *budget) {
  size_t added = load_relaxed(ring->added);
  size_t end = larger(ring->forgotten, added - smaller(added, RING_LENGTH));
  /* The last entries may have been claimed, and not yet written. */
  ring->forgotten = added - smaller(added, WORD_BITS);
  for (size_t index = added; index-- > end;) {
    uint64_t *place = &ring->entries[index % RING_LENGTH], entry = load_relaxed(*place);
    if (!entry)
      continue;
    bool is_busy = load_relaxed(site_quarantine_loads[~entry >> SITE_SHIFT]) >= BUSY_LOAD;
    if (keep(candidates, ~entry % (UINT64_C(1) << SITE_SHIFT), is_busy, budget))
      ring->forgotten = smaller(ring->forgotten, index);
    else
      cas_relaxed(*place, &entry, 0);
  }
}

static void age_loads(size_t newly_held) {
  static size_t freed;
  if ((freed += newly_held) < HALF_LIFE)
    return;
  freed = 0;
  for (size_t site = 0; site < QUARANTINE_SITES; site++) {
    uint16_t load = load_relaxed(site_quarantine_loads[site]);
    if (load)
      store_relaxed(site_quarantine_loads[site], load / 2);
  }
}

size_t site_quarantine_scan(struct candidates *candidates, size_t newly_held) {
  if (!load_relaxed(site_quarantine_most_load))
    return 0;
  size_t half = (BUDGET + palloc2_pool_usage().owned_bytes / BUDGET_SHARE_OF_HEAP) / 2;
  struct budget budget = {half, half / 2, 0};
  scan_ring(candidates, &first_ring, &budget);
  budget.left += half;
  budget.left_for_busy = 0;
  scan_ring(candidates, &second_ring, &budget);
  palloc2_pool_count_emptied(budget.emptied);
  age_loads(newly_held);
  return 2 * half - budget.left;
}
