// An overflow by unchecked code lowers the size on record to one that could be right.
// RUN: %build_both
// RUN: %run_both
// RUN: %each_heap env PALLOC_OPTIONS=quarantine_size_mb=1 %run %t.@heap@
#include "Inputs/test.h"
#include "palloc.h"

enum { SIZE = 120, LOST = 7 };

/* PALLOC1 keeps the size before the object, and PALLOC2 the end address after it. */
static void lower_recorded_size(char *p) {
  uint32_t *header = (uint32_t *)p - 1;
  uintptr_t *trailer = (uintptr_t *)(p + SIZE);
  if (*trailer == (uintptr_t)p + SIZE)
    *trailer -= LOST;
  else
    *header -= LOST;
}

int main(void) {
  char *p = new_filled(SIZE, 'x');
  lower_recorded_size(p);
  REQUIRE(palloc_object_size(p) == SIZE - LOST);
  char *moved = realloc(p, 8 * MIB);
  REQUIRE(moved != p && is_filled(moved, 'x', SIZE));
}
