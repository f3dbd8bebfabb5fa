/* The objects that were held as a sweep began, less those to which it has since found a pointer.
 * All of this belongs to the sweeping thread. */
#ifndef PALLOC_SWEEP_CANDIDATES_H
#define PALLOC_SWEEP_CANDIDATES_H

#include "palloc2/layout.h"
#include "sweep/slot_set.h"

/* A bit for each slot, in a row. That is far denser than the superpages' headers. */
struct candidate_zone {
  uintptr_t start;
  size_t span; /* 0 if the zone has no slots */
  uint64_t reciprocal;
  uint64_t *bits;
};

/* Words are looked at a block at a time, so short runs of them are first copied into a batch. One
 * such run may be up to a block long. */
#define BLOCK_WORDS 64
#define BATCH_WORDS 512

/* Little of what a sweep reads is cached, and the processor fetches ahead only within a page. */
#define READ_AHEAD (4 * KIB)

/* In a mapping of its own, since in a global its addresses would be taken for pointers. */
struct candidates {
  struct candidate_zone zones[SLOT_ZONE_COUNT];  /* by the low bits of the zone's number */
  bool has_huge;                                 /* if not, `chunks` is out of date */
  uint64_t chunks[HUGE_CHUNK_COUNT / WORD_BITS]; /* as palloc2_held_chunks */
  size_t work;                                   /* the bytes read so far, or their like in time */
  struct slot_search *search;                    /* NULL, or it is shown every word too */
  size_t mapped_bytes;
  size_t batch_length; /* below BATCH_WORDS */
  uintptr_t batch[BATCH_WORDS + BLOCK_WORDS];
  uint64_t bits[];
};

/* Makes every held object a candidate. NULL if there is no memory for that. */
struct candidates *candidates_gather(void);

/* The candidates in one word of the bitmap of a zone's nth superpage. */
uint64_t candidates_in(const struct candidates *candidates, unsigned size_class, size_t position,
                       unsigned word);

/* Strikes off the candidates that the aligned words of a readable range point into. The last few
 * may be left in the batch. */
void candidates_strike_range(struct candidates *candidates, uintptr_t start, uintptr_t end);

/* The same for the first `length` words of the batch, which is then empty. */
void candidates_strike_batch(struct candidates *candidates, size_t length);

/* The same for one word, which may be left in the batch. */
static inline void candidates_strike_word(struct candidates *candidates, uintptr_t word) {
  candidates->batch[candidates->batch_length++] = word;
  if (candidates->batch_length >= BATCH_WORDS)
    candidates_strike_batch(candidates, candidates->batch_length);
}

#endif
