// The stubs are no calls to the compiler, so values stay in registers, and in the red zone, across
// every stage of the slow path: lookups, permits, excuses and reports that continue.
// RUN: %palloc_cc -O2 -march=native -w -I %S/Inputs %s -o %t
// RUN: %clang -O2 -march=native -w -I %S/Inputs %s -o %t.unchecked
// RUN: %t.unchecked mix > %t.expected
// RUN: env PALLOC_OPTIONS=halt_on_error=0:symbolize=0 %t mix > %t.actual 2> %t.log || true
// RUN: diff %t.expected %t.actual
// RUN: FileCheck %s < %t.log
// CHECK: SUMMARY: Palloc: heap-buffer-overflow
#include "cases.h"

typedef double lanes __attribute__((vector_size(64)));
char *volatile escaped;

#define EACH(step) step(a) step(b) step(c) step(d) step(e) step(f) step(g) step(h) step(j) step(k)
#define START(name)                                                                                \
  unsigned long name##_word = seed++;                                                              \
  lanes name##_lanes = (lanes){1, 2, 3, 4, 5, 6, 7, 8} * (double)seed;
#define STIR(name)                                                                                 \
  name##_word = name##_word * 31 + seed++;                                                         \
  name##_lanes = name##_lanes * 0.5 + (double)(seed & 7);
#define FOLD(name)                                                                                 \
  seed ^= name##_word;                                                                             \
  total += name##_lanes;

NOINLINE static double stir(char *volatile *roots, const long *offsets, long count,
                            unsigned long seed) {
  long double extended = seed;
  lanes total = {0};
  EACH(START)
  for (long i = 0; i < count; i++) {
    char *root = roots[i];
    (void)*(volatile char *)(root + offsets[i]);
    escaped = root - 1000 * (i + 1);
    extended = extended * 1.5L + i;
    EACH(STIR)
  }
  EACH(FOLD)
  return total[0] + total[7] + (double)(seed % 1000) + (double)extended;
}

CLEAN(mix) {
  static char global[5000];
  char local[16] = {0};
  bytes(56);
  char *one_based = unknown(bytes(56) - 40);
  char *volatile roots[] = {local,     local + 3,       global + 4000, one_based,
                            one_based, bytes(40 << 20), bytes(9),      local};
  static const long offsets[] = {0, 1, 2, 40, 41, 3, 9, 4};
  printf("%a\n", stir(roots, offsets, number(8), number(1)));
}
