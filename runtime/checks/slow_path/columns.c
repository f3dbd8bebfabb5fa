/* The probe of a loop that walks down a column of a table of row pointers. */
#include "checks/abi.h"
#include "os/basics.h"

/* Narrows the offsets that are valid from every row to those that are valid from this one. */
static void add_row(struct palloc_rows *known, uintptr_t entry, intptr_t offset, size_t size) {
  uintptr_t row;
  __builtin_memcpy(&row, (const void *)entry, sizeof row);
  struct palloc_bounds bounds = __palloc_check(row, row + offset, size, PALLOC_PROBE);
  int64_t end = bounds.end ? (int64_t)load_relaxed(*bounds.end) : 0;
  intptr_t low = (intptr_t)(bounds.base - row), high = end > 0 ? (intptr_t)(end - row) : INTPTR_MIN;
  known->low = low > known->low ? low : known->low;
  known->high = high < known->high ? high : known->high;
}

static bool fits(const struct palloc_rows *known, intptr_t offset, size_t size) {
  return known->low <= offset && offset <= known->high &&
         size <= (uintptr_t)known->high - (uintptr_t)offset;
}

bool __palloc_column_fails(struct palloc_rows *known, uintptr_t first, size_t count, size_t stride,
                           intptr_t offset, size_t size) {
  uintptr_t end = first + count * stride;
  if (!known->end || first > known->end || end < known->first || (known->end - first) % stride)
    *known = (struct palloc_rows){first, first, INTPTR_MIN, INTPTR_MAX};
  for (; known->first > first && fits(known, offset, size); known->first -= stride)
    add_row(known, known->first - stride, offset, size);
  for (; known->end < end && fits(known, offset, size); known->end += stride)
    add_row(known, known->end, offset, size);
  return !fits(known, offset, size);
}
