/* The objects that were held as a sweep began, less those to which it has since found a pointer.
 * All of this belongs to the sweeping thread. */
#ifndef PALLOC_SWEEP_CANDIDATES_H
#define PALLOC_SWEEP_CANDIDATES_H

#include "palloc2/layout.h"

/* A bit for each slot, in a row. That is far denser than the superpages' headers. */
struct candidate_zone {
  uintptr_t start;
  size_t span; /* 0 if the zone has no candidate */
  uint64_t reciprocal;
  uint64_t *bits;
};

/* In a mapping of its own, since in a global its addresses would be taken for pointers. */
struct candidates {
  struct candidate_zone zones[SLOT_ZONE_COUNT];
  bool has_huge;                                 /* if not, `chunks` is out of date */
  uint64_t chunks[HUGE_CHUNK_COUNT / WORD_BITS]; /* as palloc2_held_chunks */
  size_t work;                                   /* the bytes read so far, or their like in time */
  size_t mapped_bytes;
  uint64_t bits[];
};

/* Makes every held object a candidate. NULL if there is no memory for that. */
struct candidates *candidates_gather(void);

/* The candidates in one word of the bitmap of a zone's nth superpage. */
uint64_t candidates_in(const struct candidates *candidates, unsigned size_class, size_t position,
                       unsigned word);

static inline void candidates_strike_huge(struct candidates *candidates, uintptr_t p) {
  uintptr_t base = find_huge_slot(p).base;
  if (base) {
    size_t chunk = (base - HUGE_START) >> HUGE_CHUNK_SHIFT;
    candidates->chunks[chunk / WORD_BITS] &= ~(UINT64_C(1) << chunk % WORD_BITS);
  }
}

/* Strikes off the candidate that p points into, if there is one. */
static inline __attribute__((always_inline)) void
candidates_strike_one(struct candidates *candidates, uintptr_t p) {
  if (!in_heap_window(p))
    return;
  size_t size_class = class_of_address(p);
  if (unlikely(size_class >= SLOT_ZONE_COUNT)) {
    if (candidates->has_huge)
      candidates_strike_huge(candidates, p);
    return;
  }
  const struct candidate_zone *zone = &candidates->zones[size_class];
  uintptr_t offset = p - zone->start;
  if (offset < zone->span) {
    uint64_t slot = (uint64_t)(((unsigned __int128)offset * zone->reciprocal) >> 64);
    zone->bits[slot / WORD_BITS] &= ~(UINT64_C(1) << slot % WORD_BITS);
  }
}

/* The same for each of these words. */
static inline void candidates_strike(struct candidates *candidates, const uintptr_t *words,
                                     size_t count) {
  const uintptr_t *end = words + count;
  if (count % 2)
    candidates_strike_one(candidates, load_relaxed(*words++));
  for (; words < end; words += 2) {
    candidates_strike_one(candidates, load_relaxed(words[0]));
    candidates_strike_one(candidates, load_relaxed(words[1]));
  }
}

/* The same, and quicker for a long run of words that are mostly not pointers. */
void candidates_strike_many(struct candidates *candidates, const uintptr_t *words, size_t count);

/* The same for the aligned words of a range that is sure to be readable. */
void candidates_strike_range(struct candidates *candidates, uintptr_t start, uintptr_t end);

#endif
