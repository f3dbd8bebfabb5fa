/* The table of variables, which has every object outside our heap. operations.h writes it.
 *
 * A variable's bounds live in this table and never in the program's memory, so a lookup cannot
 * fault. Leaving a scope only changes the end word's top byte, and a jump may not even do that.
 * The table may therefore describe what is no longer there: fate.h decides. */
#ifndef PALLOC_OBJECTS_VARIABLES_H
#define PALLOC_OBJECTS_VARIABLES_H

#include "objects/abi.h"
#include "palloc2/sparse_map.h"

/* For the stubs: offsets in struct variable_leaf, whose `far` entries cover a block each. */
#define BLOCK_SHIFT 10
#define LEAF_NEAR 0
#define LEAF_FAR GRANULES_PER_LEAF
#define LEAF_WORDS (LEAF_FAR + 4 * (1 << (LEAF_SHIFT - BLOCK_SHIFT)))

#ifndef __ASSEMBLER__
#include "os/basics.h"

#define LEAF_SPAN ((uintptr_t)1 << LEAF_SHIFT)
#define BLOCK_SIZE ((uintptr_t)1 << BLOCK_SHIFT)
#define NEAR_GRANULES 127
#define NEAR_PADDING (-1)
#define STATE_SHIFT 56

/* Written by the thread whose stack the addresses are on, or under the loader's lock. */
struct variable_leaf {
  /* 1 + the distance from the variable's first granule, for its first NEAR_GRANULES;
   * NEAR_PADDING for the spare granule before it; otherwise 0. */
  int8_t near[GRANULES_PER_LEAF];
  /* Where `near` is 0: the granules from a large variable's base to the end of this block. */
  uint32_t far[1 << (LEAF_SHIFT - BLOCK_SHIFT)];
  /* At a variable's first granule its end word; at the spare granule its palloc_variable, with its
   * object_kind in the low bits. */
  uint64_t words[GRANULES_PER_LEAF];
};

extern INTERNAL struct sparse_map palloc_variable_map;

/* An end word's top byte is 0 while the variable lives, and otherwise one of those in abi.h. */
static inline unsigned state_of(uint64_t word) { return word >> STATE_SHIFT; }
static inline uintptr_t end_of(uint64_t word) { return word & ((UINT64_C(1) << STATE_SHIFT) - 1); }

/* A live variable that has poison in it is diverted, as a heap object would be. */
static inline bool is_alive(uint64_t word) { return !state_of(word & ~TRAILER_DIVERTED); }

static inline struct variable_leaf *variable_leaf(uintptr_t p) {
  return sparse_map_leaf(&palloc_variable_map, p);
}

static inline uintptr_t granule_start(uintptr_t p) { return p & -(uintptr_t)PALLOC_GRANULE; }

/* The base of the last large variable that reached into p's block, or 0. */
static inline uintptr_t far_base_in(const struct variable_leaf *leaf, uintptr_t p) {
  uintptr_t far = leaf->far[granule_index(p) >> (BLOCK_SHIFT - GRANULE_SHIFT)];
  return far ? (p | (BLOCK_SIZE - 1)) + 1 - far * PALLOC_GRANULE : 0;
}

/* The base that p's entry leads to, or 0. Another variable may have been written over it since. The
 * spare granule's first byte is left out: it is just past whatever comes before. */
static inline uintptr_t variable_base_in(const struct variable_leaf *leaf, uintptr_t p) {
  if (!leaf)
    return 0;
  int8_t near = leaf->near[granule_index(p)];
  if (likely(near > 0))
    return granule_start(p) - (uintptr_t)(near - 1) * PALLOC_GRANULE;
  if (near < 0)
    return p == granule_start(p) ? 0 : granule_start(p) + PALLOC_GRANULE;
  return far_base_in(leaf, p);
}

/* The leaf of the entry that p leads to, or NULL. */
static inline struct variable_leaf *find_entry(uintptr_t p, uintptr_t *base) {
  struct variable_leaf *leaf = variable_leaf(p);
  *base = variable_base_in(leaf, p);
  if (unlikely((*base ^ p) >= LEAF_SPAN))
    leaf = variable_leaf(*base);
  return *base ? leaf : NULL;
}

/* Whether that entry is still whole, and its storage holds p, padding included. */
static inline bool entry_holds(const struct variable_leaf *leaf, uintptr_t base, uintptr_t end,
                               uintptr_t p) {
  return leaf->near[granule_index(base)] == 1 && granule_start(p) <= end && base <= end;
}

/* The end word that p leads to, whatever its state, or 0 in the rare cases. If it is a live end
 * above p, find_variable finds the same. */
static inline uint64_t nearby_end(uintptr_t p) {
  const struct variable_leaf *leaf = variable_leaf(p);
  if (!leaf)
    return 0;
  size_t first = granule_index(p), back = (size_t)leaf->near[first] - 1;
  if (back && (back > first || leaf->near[first -= back] != 1))
    return 0;
  return load_relaxed(leaf->words[first]);
}

/* The live variable whose storage holds p, in the shape of a heap slot. */
static inline struct slot find_variable(uintptr_t p) {
  const struct slot none = {0, NULL};
  uintptr_t base;
  const struct variable_leaf *leaf = find_entry(p, &base);
  if (!leaf)
    return none;
  const uint64_t *end_word = &leaf->words[granule_index(base)];
  uint64_t word = load_relaxed(*end_word);
  return is_alive(word) && entry_holds(leaf, base, end_of(word), p) ? (struct slot){base, end_word}
                                                                    : none;
}
#endif

#endif
