// With -fsanitize=address, what a stack frees in moderation stays held with no pointer to it.
// REQUIRES: pass, palloc2
// RUN: %palloc_cc -O1 -fsanitize=address %s -o %t
// RUN: export PALLOC_OPTIONS=sweep_percent=0:detect_leaks=0
// RUN: %t 48 300 | grep -x held
// RUN: %t 3000 20 | grep -x held
// RUN: %t 100000 20 | grep -x held
// RUN: %t 48 300 moved | grep -x held
// RUN: not %t 48 300 used 2>&1 | FileCheck %s
// CHECK: heap-use-after-free
// CHECK: free_and_hide
//
// A busy stack keeps only its first objects, so memory stays small.
// RUN: %t 48 20000 | grep -x reused
// RUN: env ASAN_OPTIONS=quarantine_size_mb=256 %t 3000 5000 | grep -x held
// RUN: env ASAN_OPTIONS=quarantine_size=268435456 %t 3000 5000 | grep -x held
// RUN: env ASAN_OPTIONS=quarantine_size_mb=0 %t 48 300 | grep -x reused
// RUN: env ASAN_OPTIONS=quarantine_size_mb=-1 %t 48 300 | grep -x held
// RUN: %palloc_cc -O1 %s -o %t.full
// RUN: env PALLOC_OPTIONS=sweep_percent=0:record_stacks=1 %t.full 48 300 | grep -x reused
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 20000, CHURN = 24 << 20 };
static volatile uintptr_t hidden[MOST];
static char *volatile seen;

__attribute__((noinline)) static void free_and_hide(int count, size_t size, int moves) {
  for (int i = 0; i < count; i++) {
    hidden[i] = ~(uintptr_t)(seen = malloc(size));
    free(moves ? realloc(seen, 4 * size) : seen);
  }
  seen = NULL;
}

int main(int argc, char **argv) {
  size_t size = atoi(argv[1]);
  int count = atoi(argv[2]), is_reused = 0;
  const char *how = argc > 3 ? argv[3] : "";
  free_and_hide(count, size, !strcmp(how, "moved"));
  /* The second half frees nothing, so that each free slot has its turn. */
  for (size_t done = 0; done < 2 * CHURN; done += size) {
    is_reused |= ~(uintptr_t)(seen = malloc(size)) == hidden[count / 2];
    if (done < CHURN)
      free(seen);
  }
  if (!strcmp(how, "used"))
    return *(volatile char *)~hidden[count / 2];
  puts(is_reused ? "reused" : "held");
}
