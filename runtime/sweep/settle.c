/* Integers that look like pointers, and tables keyed by freed addresses, can keep any number of
 * objects held. Over the cap, held superpages first lose their pages, and then the oldest go. */
#include "sweep/settle.h"

#include "palloc2/hold.h"

/* A slot of this size gives its pages back when a second sweep keeps it: the wait may be long. */
#define MIN_SLOT_EMPTIED_WHEN_KEPT (64 * KIB)

/* Huge objects have no pages, but take up the arena. */
#define MAX_KEPT_HUGE_OBJECTS 4096

/* Ages are counted in sweeps. All from the last on count as equally old. */
#define AGES 32

struct settlement {
  const struct candidates *candidates;
  uint32_t sweep;
  size_t total;         /* the charge for what has been kept so far */
  size_t by_age[AGES];  /* the same */
  unsigned oldest_kept; /* older superpages go, and those of this age while `total` is over `cap` */
  size_t cap;
  size_t size; /* of the slots that have been kept so far */
};

/* A superpage that has held slots. */
struct holding {
  struct superpage *superpage;
  unsigned size_class;
  size_t position;
  unsigned count;
  uint64_t bits[BITMAP_WORDS];
};

static void visit_held(void (*visit)(struct holding *, struct settlement *),
                       struct settlement *settlement) {
  struct holding holding;
  for (holding.size_class = 0; holding.size_class < CLASS_COUNT; holding.size_class++) {
    const struct zone *zone = &palloc2_zones[holding.size_class];
    size_t superpages = load_acquire(zone->superpage_count);
    for (holding.position = 0; holding.position < superpages; holding.position++) {
      holding.superpage = nth_superpage(zone, holding.position);
      if (!owner_of(holding.superpage))
        continue;
      holding.count = 0;
      for (unsigned word = 0; word < words_in_bitmap(zone); word++)
        if ((holding.bits[word] = held_slots(holding.superpage, word)))
          holding.count += __builtin_popcountll(holding.bits[word]);
      if (holding.count)
        visit(&holding, settlement);
    }
  }
}

static unsigned age_of(struct superpage *superpage, const struct settlement *settlement) {
  uint32_t age = settlement->sweep - superpage->hold_state.since;
  return age < AGES ? age : AGES - 1;
}

/* The state is written first: a superpage with no held slot may be anyone's. */
static void let_candidates_go(struct holding *holding, struct settlement *settlement) {
  const struct zone *zone = &palloc2_zones[holding->size_class];
  unsigned kept = 0;
  for (unsigned word = 0; word < words_in_bitmap(zone); word++) {
    uint64_t going =
        candidates_in(settlement->candidates, holding->size_class, holding->position, word);
    if (holding->bits[word] != going)
      kept += __builtin_popcountll(holding->bits[word] & ~going);
    holding->bits[word] &= going;
  }
  struct hold_state *state = &holding->superpage->hold_state;
  if (kept > state->kept)
    state->since = settlement->sweep;
  state->kept = kept;
  if (kept < holding->count)
    palloc2_let_slots_go(holding->superpage, holding->bits);
  if (!kept)
    return;
  if (zone->slot_size >= MIN_SLOT_EMPTIED_WHEN_KEPT && age_of(holding->superpage, settlement))
    palloc2_empty_held(holding->superpage);
  settlement->total += palloc2_hold_charge(holding->superpage, kept);
  settlement->size += kept * zone->slot_size;
}

static void empty_and_count(struct holding *holding, struct settlement *settlement) {
  if (holding->count > palloc2_zones[holding->size_class].slot_mask)
    palloc2_empty_held(holding->superpage);
  if (!holding->superpage->hold_state.kept)
    holding->superpage->hold_state.since = settlement->sweep;
  size_t charge = palloc2_hold_charge(holding->superpage, holding->count);
  settlement->by_age[age_of(holding->superpage, settlement)] += charge;
}

static void let_all_go(struct holding *holding, struct settlement *unused) {
  (void)unused;
  holding->superpage->hold_state.kept = 0;
  palloc2_let_slots_go(holding->superpage, holding->bits);
}

static void let_go_if_old(struct holding *holding, struct settlement *settlement) {
  unsigned age = age_of(holding->superpage, settlement);
  if (age < settlement->oldest_kept || !holding->superpage->hold_state.kept)
    return;
  if (age == settlement->oldest_kept) {
    if (settlement->total <= settlement->cap)
      return;
    size_t charge = palloc2_hold_charge(holding->superpage, holding->count);
    settlement->total -= smaller(charge, settlement->total);
  }
  settlement->size -= smaller(settlement->size, (size_t)holding->count *
                                                    palloc2_zones[holding->size_class].slot_size);
  let_all_go(holding, settlement);
}

static void enforce_cap(struct settlement *settlement) {
  visit_held(empty_and_count, settlement);
  settlement->total = 0;
  for (unsigned age = 0; age < AGES && settlement->total <= settlement->cap; age++) {
    settlement->total += settlement->by_age[age];
    settlement->oldest_kept = age;
  }
  if (settlement->total > settlement->cap)
    visit_held(let_go_if_old, settlement);
}

/* Lets the objects in `chunks` go until `most` are left. */
static void let_huge_go(const uint64_t *chunks, size_t most) {
  for (size_t word = 0; word < HUGE_CHUNK_COUNT / WORD_BITS; word++) {
    for (uint64_t bits = load_acquire(chunks[word]); bits; bits &= bits - 1) {
      if (load_relaxed(palloc2_held_huge_count) <= most)
        return;
      palloc2_let_huge_go(word * WORD_BITS + __builtin_ctzll(bits));
    }
  }
}

struct kept settle(const struct candidates *candidates, uint32_t sweep, size_t cap) {
  struct settlement settlement = {.candidates = candidates, .sweep = sweep, .cap = cap};
  visit_held(let_candidates_go, &settlement);
  if (settlement.total > cap)
    enforce_cap(&settlement);
  if (candidates->has_huge) {
    let_huge_go(candidates->chunks, 0);
    let_huge_go(palloc2_held_chunks, MAX_KEPT_HUGE_OBJECTS);
  }
  return (struct kept){settlement.total, settlement.size};
}

void settle_for_nothing(void) {
  visit_held(let_all_go, NULL);
  let_huge_go(palloc2_held_chunks, 0);
}
