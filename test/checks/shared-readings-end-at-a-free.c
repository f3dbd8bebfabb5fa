// Checks of one root share a reading of its room. Each still fails at its own access, and
// no reading outlasts a free or the end of a scope.
// RUN: %cases --build=-O2 -- %palloc_cc %s
#include "cases.h"

__attribute__((noinline, weak)) void write_up_to(volatile char *p, int last) {
  p[0] = 1;
  if (last >= 12)
    p[12] = 1;
  if (last >= 200)
    p[200] = 1;
}

CLEAN(fields_at_every_alignment) {
  for (int skew = 0; skew < 8; skew++) {
    write_up_to(bytes(skew + 1) + skew, 0);
    write_up_to(bytes(skew + 13) + skew, 12);
    write_up_to(bytes(skew + 201) + skew, 200);
  }
}

REPORTS(a_near_field_from_a_misaligned_root, HEAP) { write_up_to(bytes(15) + 3, 12); }

REPORTS(a_far_field_from_a_misaligned_root, HEAP) { write_up_to(bytes(207) + 7, 200); }

REPORTS(a_field_after_a_free, FREED) {
  volatile char *p = bytes(16);
  p[0] = 1;
  free((char *)p);
  p[8] = 1;
}

REPORTS(a_field_after_the_scope, "stack-use-after-scope") {
  volatile char *p;
  {
    char local[16];
    p = unknown(local);
    p[0] = 1;
  }
  p[8] = 1;
}

__attribute__((noinline, weak)) void write_in_a_loop(volatile char *p, long count, long from) {
  for (long i = 0; i < count; i++)
    if (number(i) >= from)
      p[8] = 1;
}

CLEAN(a_field_that_a_loop_never_reaches) { write_in_a_loop(bytes(8), 3, 3); }

REPORTS(a_field_that_a_loop_reaches_late, HEAP) { write_in_a_loop(bytes(8), 3, 2); }
