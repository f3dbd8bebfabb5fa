/* Maps the table of cells, leaf by leaf. */
#include "palloc2/cells.h"

#include "os/map_once.h"

uint64_t **palloc2_cells[CLASS_COUNT];

void *heap_make_cell(uintptr_t base) {
  size_t size_class = class_of_address(base);
  uint64_t index = slot_index(&palloc2_zones[size_class], base);
  void **leaves = os_map_once((void **)&palloc2_cells[size_class], CELL_LEAVES * sizeof(void *));
  if (leaves)
    os_map_once(&leaves[index / CELLS_PER_LEAF % CELL_LEAVES], CELLS_PER_LEAF * sizeof(uint64_t));
  return heap_find_cell(base);
}
