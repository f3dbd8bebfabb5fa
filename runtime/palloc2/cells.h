/* Eight bytes for each small object, kept apart from the heap for the layers above. They start out
 * zero and outlive the object. Memory is mapped only for the cells that are asked for. */
#ifndef PALLOC_PALLOC2_CELLS_H
#define PALLOC_PALLOC2_CELLS_H

#include "palloc2/layout.h"

/* Together they cover the most slots that a zone can have. */
#define CELLS_PER_LEAF ((size_t)1 << 16)
#define CELL_LEAVES ((size_t)1 << 17)

/* For each class, NULL or CELL_LEAVES leaves. Each pointer is set once, by compare-and-swap. */
extern INTERNAL uint64_t **palloc2_cells[CLASS_COUNT];

/* Whether this is a slot that shares its superpage. Larger objects have no cell. */
static inline bool heap_has_cell(uintptr_t base) {
  return class_of_address(base) < CLASS_COUNT && palloc2_zones[class_of_address(base)].slot_mask;
}

/* NULL if no cell near this one was ever made. */
static inline void *heap_find_cell(uintptr_t base) {
  size_t size_class = class_of_address(base);
  uint64_t index = slot_index(&palloc2_zones[size_class], base);
  uint64_t **leaves = load_acquire(palloc2_cells[size_class]);
  uint64_t *leaf = leaves ? load_acquire(leaves[index / CELLS_PER_LEAF % CELL_LEAVES]) : NULL;
  return leaf ? &leaf[index % CELLS_PER_LEAF] : NULL;
}

/* NULL if there is no memory for it. */
void *heap_make_cell(uintptr_t base);

#endif
