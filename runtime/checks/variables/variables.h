/* From an address to the stack or global variable that holds it.
 *
 * A variable's bounds live in this table and never in the program's memory, so a lookup cannot
 * fault. Leaving a scope only marks the end word as gone, and longjmp does not even do that. The
 * table may therefore describe what is no longer there; stale.h tells the two apart. */
#ifndef PALLOC_CHECKS_VARIABLES_H
#define PALLOC_CHECKS_VARIABLES_H

#include "checks/abi.h"
#include "checks/variables/sparse_map.h"
#include "os/export.h"

#define BLOCK_SIZE ((uintptr_t)1 << BLOCK_SHIFT)
#define NEAR_GRANULES 127
#define NEAR_PADDING (-1)

/* Written by the thread whose stack the addresses are on, or under the loader's lock. */
struct variable_leaf {
  /* 1 + the distance from the variable's first granule, for its first NEAR_GRANULES;
   * NEAR_PADDING for the spare granule before it; otherwise 0. */
  int8_t near[GRANULES_PER_LEAF];
  /* Where `near` is 0: the granules from a large variable's base to the end of this block. */
  uint32_t far[1 << (LEAF_SHIFT - BLOCK_SHIFT)];
  /* At a variable's first granule its end; at the spare granule its palloc_variable. */
  uint64_t words[GRANULES_PER_LEAF];
};

/* What a stack variable's spare granule holds while the variable is there. */
struct variable_seal {
  uintptr_t pc; /* where it was registered */
  uintptr_t digest;
};

static inline uintptr_t seal_digest(uintptr_t pc, uintptr_t end) { return ~(pc ^ end); }

extern INTERNAL struct sparse_map palloc_variable_map;

static inline struct variable_leaf *variable_leaf(uintptr_t p) {
  return sparse_map_leaf(&palloc_variable_map, p);
}

static inline uintptr_t granule_start(uintptr_t p) { return p & -(uintptr_t)PALLOC_GRANULE; }

/* The live variable whose storage holds p, padding included, in the shape of a heap slot. The
 * spare granule's first byte is left out: it is just past whatever comes before. */
static inline struct slot find_variable(uintptr_t p) {
  const struct slot none = {0, NULL};
  const struct variable_leaf *leaf = variable_leaf(p);
  if (!leaf)
    return none;
  int8_t near = leaf->near[granule_index(p)];
  uintptr_t base = granule_start(p) + PALLOC_GRANULE;
  if (near > 0) {
    base -= (uintptr_t)near * PALLOC_GRANULE;
  } else if (near == 0) {
    uintptr_t far = leaf->far[granule_index(p) >> (BLOCK_SHIFT - GRANULE_SHIFT)];
    if (!far)
      return none;
    base = (p | (BLOCK_SIZE - 1)) + 1 - far * PALLOC_GRANULE;
  } else if (p == granule_start(p)) {
    return none;
  }

  leaf = variable_leaf(base);
  if (!leaf || leaf->near[granule_index(base)] != 1)
    return none;
  const uint64_t *end_word = &leaf->words[granule_index(base)];
  uint64_t end = __atomic_load_n(end_word, __ATOMIC_RELAXED);
  if (end >> 56 || granule_start(p) > end || end < base)
    return none;
  return (struct slot){base, end_word};
}

/* NULL if another variable has since taken the spare granule. */
static inline const struct palloc_variable *variable_descriptor(uintptr_t base) {
  uintptr_t spare = base - PALLOC_GRANULE;
  const struct variable_leaf *leaf = variable_leaf(spare);
  if (!leaf || leaf->near[granule_index(spare)] != NEAR_PADDING)
    return NULL;
  return (const struct palloc_variable *)leaf->words[granule_index(spare)];
}

/* Returns the end word. Without memory for the table, the variable goes unchecked in callees. */
uint64_t *register_variable(uintptr_t base, size_t size, const struct palloc_variable *variable);

void unregister_variable(uintptr_t base);

#endif
