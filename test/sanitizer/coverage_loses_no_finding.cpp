// Each jump lands in another live object, and so is found only if the pointer keeps its root.
// REQUIRES: pass, cxx
// RUN: for flags in -O0 -O1 '-O0 -fsanitize-coverage=trace-gep,trace-loads,trace-stores'; do \
// RUN:   %palloc_cxx -fsanitize=fuzzer $flags -DSECOND -c %s -o %t.second.o && \
// RUN:   %palloc_cxx -fsanitize=fuzzer $flags %t.second.o %s -o %t || exit 1; \
// RUN:   printf n > %t.input && %t %t.input || exit 1; \
// RUN:   for route in v a i r; do \
// RUN:     printf $route > %t.input; \
// RUN:     PALLOC_OPTIONS=symbolize=0 not --crash %t %t.input 2>&1 \
// RUN:       | grep 'SUMMARY: Palloc: heap-buffer-overflow' || exit 1; \
// RUN:   done; \
// RUN: done
#include "../report/Inputs/hide.h"

#include <stdint.h>
#include <stdlib.h>

// The linker keeps the other file's copy of this, and discards this file's with its counters.
NOINLINE inline void storeInline(char *to) {
  if (opaque(1))
    *(volatile char *)to = 1;
}

#ifdef SECOND
void useInline(char *to) { storeInline(to); }
#else
NOINLINE static void store(char *to) {
  if (opaque(1))
    *(volatile char *)to = 1;
}

NOINLINE static char *element(char *array, long index) { return array + index; }

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *first = (char *)hide(malloc(40)), *second = (char *)hide(malloc(40));
  long distance = opaque(second - first);
  auto indexFor = [&](uint8_t route) { return size && data[0] == route ? distance : 0; };
  char *variable = first + indexFor('v');
  *(volatile char *)variable = 1;
  store(first + indexFor('a'));
  storeInline(first + indexFor('i'));
  *(volatile char *)element(first, indexFor('r')) = 1;
  free(first);
  free(second);
  return 0;
}
#endif
