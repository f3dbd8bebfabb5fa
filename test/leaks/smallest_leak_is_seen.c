// Stale copies of a pointer, on the stack or in the runtime's own data, must not hide a leak.
// REQUIRES: pass
// RUN: seen() { for size in 1 100 5000 300000 9000000 300000000; do \
// RUN:   not env PALLOC_OPTIONS=detect_leaks=1 %t $size 2>&1 \
// RUN:   | FileCheck %s -DSIZE=$size || exit 1; done; }
// RUN: %palloc_cc -O0 %s -o %t && seen
// RUN: %palloc_cc -O2 %s -o %t && seen
// RUN: %palloc_cc -O2 -static %s -o %t && seen
// CHECK: SUMMARY: Palloc: [[SIZE]] byte(s) leaked in 1 allocation(s).
#include <stdlib.h>

int main(int argc, char **argv) {
  char *volatile p = malloc(atol(argv[argc - 1]));
  p[0] = 1;
}
