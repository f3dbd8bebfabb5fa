// REQUIRES: pass, native
// RUN: %palloc_cc -O1 -fsanitize=address %s -o %t
// RUN: %ends 0 %t
// RUN: %ends 1 ASAN_OPTIONS=symbolize=0 %t drop | grep 'leaked in 3000 allocation(s)'
#include "Inputs/losing.h"

enum { COUNT = 3000, LENGTH = 20 };

double *volatile views[COUNT];

// Near and far, below and above. No view lands in another of the objects.
static NOINLINE void make_views(void) {
  static const long shifts[] = {-(1L << 30), 1L << 30, -1000000, LENGTH + 1000000};
  for (int i = 0; i < COUNT; i++)
    views[i] = (double *)calloc(LENGTH, sizeof(double)) + opaque(shifts[i % 4]);
}

int main(int argc, char **argv) {
  (void)argv;
  make_views();
  for (int i = 0; argc > 1 && i < COUNT; i++)
    views[i] = NULL;
  wipe_stack();
}
