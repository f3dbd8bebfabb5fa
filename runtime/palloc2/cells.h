/* What is kept for each object apart from the heap: one table, with a cell of each kind. Cells
 * start as zeros and outlive their objects. Memory is mapped only near those that are made, and no
 * lock is taken, so signal handlers may use them. */
#ifndef PALLOC_PALLOC2_CELLS_H
#define PALLOC_PALLOC2_CELLS_H

#include "palloc2/layout.h"
#include "palloc2/sparse_map.h"

enum cell_kind {
  CELL_TAG,              /* how it was allocated; see tags.h */
  CELL_HISTORY,          /* where it was allocated and freed */
  CELL_ESCAPES,          /* the pointers that have left it */
  CELL_MOVES,            /* where realloc has moved it from */
  CELL_TRUE_END,         /* by the granule of the trailer, as debuggers expect; see spare.h */
  CELL_VARIABLE_ESCAPES, /* by the granule of the variable's base */
  CELL_DIGEST,           /* of its contents, while it is freed */
  CELL_SAMPLE,           /* where it was allocated, while it lives; see samples.h */
  CELL_KINDS
};

#define HISTORY_CELL_SIZE 8
#define ESCAPES_CELL_SIZE 48
#define MOVES_CELL_SIZE 16

extern INTERNAL struct sparse_map palloc2_cells[CELL_KINDS];

static inline size_t cell_size(enum cell_kind kind) {
  static const uint8_t sizes[CELL_KINDS] = {1,
                                            HISTORY_CELL_SIZE,
                                            ESCAPES_CELL_SIZE,
                                            MOVES_CELL_SIZE,
                                            sizeof(uint64_t),
                                            ESCAPES_CELL_SIZE,
                                            sizeof(uint32_t),
                                            sizeof(uint32_t)};
  return sizes[kind];
}

/* Where an object's cells are: neighbours have neighbouring indices. */
struct cell_key {
  size_t zone;
  uint64_t index;
};

static inline struct cell_key key_of_slot(uintptr_t base) {
  return (struct cell_key){zone_of(base), slot_index(&palloc2_zone_table[zone_of(base)], base)};
}

static inline struct cell_key key_of_object(uintptr_t base) {
  return base < HUGE_START ? key_of_slot(base)
                           : (struct cell_key){zone_of(base), base >> HUGE_CHUNK_SHIFT};
}

/* For what is not found by its slot. Takes any address. */
static inline struct cell_key key_of_granule(uintptr_t p) {
  return (struct cell_key){zone_of(p), p >> GRANULE_SHIFT};
}

/* NULL if no cell near this one was ever made. */
static inline void *find_cell(enum cell_kind kind, struct cell_key key) {
  void **leaves = load_acquire(palloc2_cells[kind].zones[key.zone]);
  char *leaf =
      leaves ? load_acquire(leaves[key.index / GRANULES_PER_LEAF % LEAVES_PER_ZONE]) : NULL;
  if (!leaf)
    return NULL;
  char *cell = leaf + key.index % GRANULES_PER_LEAF * cell_size(kind);
  if (!cell)
    __builtin_unreachable();
  return cell;
}

/* NULL if there is no memory for it. */
INTERNAL void *palloc2_make_cell(enum cell_kind kind, struct cell_key key);

static inline void *make_cell(enum cell_kind kind, struct cell_key key) {
  return find_cell(kind, key) ?: palloc2_make_cell(kind, key);
}

#endif
