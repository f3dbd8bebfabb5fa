/* Keeps the marks of sampled objects. */
#include "palloc2/samples.h"

#include "heap/heap.h"
#include "palloc2/bounds.h"
#include "palloc2/cells.h"

bool palloc2_is_sampling;

/* The gates open again with the limits that count. */
void palloc2_start_sampling(void) {
  heap_freeze();
  store_relaxed(palloc2_is_sampling, true);
  heap_thaw();
}

void palloc2_set_sample(uintptr_t base, uint32_t mark) {
  struct cell_key key = key_of_object(base);
  uint32_t *cell = mark ? make_cell(CELL_SAMPLE, key) : find_cell(CELL_SAMPLE, key);
  if (!cell || *cell == mark)
    return;
  if (!*cell || !mark)
    palloc2_count_watched(base, mark ? 1 : -1);
  store_relaxed(*cell, mark);
}

uint32_t palloc2_get_sample(uintptr_t base) {
  const uint32_t *cell = find_cell(CELL_SAMPLE, key_of_object(base));
  return cell ? load_relaxed(*cell) : 0;
}
