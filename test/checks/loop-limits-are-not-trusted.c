// RUN: %cases --build=-O1 --build='-O2 -fno-unroll-loops' -- %palloc_cc %s
#include "cases.h"

NOINLINE static void up(volatile int *p, int *end) {
  for (; p != end; p += 3)
    *p = 0;
}

NOINLINE static void down(volatile int *cells, long i) {
  for (; i != 0; i -= 2)
    cells[i - 1] = 0;
}

CLEAN(loops_that_meet_their_ends) {
  int *cells = (int *)bytes(120);
  up(cells, unknown(cells + 30));
  down(cells, number(30));
}

REPORTS(pointer_steps_over_its_end, HEAP) {
  int *cells = (int *)bytes(124);
  up(cells, unknown(cells + 31));
}

REPORTS(counter_steps_over_zero, HEAP) { down((int *)bytes(120), number(29)); }

NOINLINE static long sum_from_assembly(long *values, long count) {
  long *p, *end = values + count, sum = 0;
  __asm__ goto("" : "=r"(p) : "0"(values) : : skipped);
  do
    sum = sum * 5 + *p++;
  while (p != end);
  return sum;
skipped:
  return -1;
}

CLEAN(loop_from_the_output_of_asm_goto) {
  EXPECT(sum_from_assembly((long *)bytes(160), number(20)) == 0);
}

REPORTS(overflow_from_the_output_of_asm_goto, HEAP) {
  number(sum_from_assembly((long *)bytes(160), number(21)));
}
