// REQUIRES: pass
// RUN: %palloc_cc -O1 -g %s -o %t
// RUN: export PALLOC_OPTIONS=quarantine_size_mb=4:record_stacks=1:malloc_context_size=2
// RUN: not --crash %t stale 2>&1 | FileCheck %s
// RUN: export PALLOC_OPTIONS=quarantine_size_mb=4
// RUN: %t bounded
// RUN: %t rebase
#include "Inputs/hide.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static NOINLINE int stale(void) {
  char *p = hide(malloc(40));
  hide(realloc(p, 39));
  for (int i = 0; i < 20000; i++) {
    assert(hide(malloc(40)) != p);
    free(hide(malloc(40)));
  }
  // CHECK: ERROR: Palloc: heap-use-after-free
  // CHECK: #0 {{.*}} in stale {{.*}}.c:[[#@LINE+1]]
  return p[3];
  // CHECK: is located 3 bytes inside the freed 40-byte heap object
  // CHECK-NEXT: freed by thread
  // CHECK-NEXT: #0 {{.*}} in stale {{.*}}.c:[[#@LINE-10]]
  // CHECK-NEXT: #1 {{.*}} in main
  // CHECK-EMPTY:
  // CHECK-NEXT: allocated by thread
  // CHECK-NEXT: #0 {{.*}} in stale {{.*}}.c:[[#@LINE-15]]
}

static int bounded(void) {
  for (int i = 0; i < 200000; i++)
    free(hide(memset(hide(malloc(1000)), 1, 1000)));
  for (int i = 0; i < 10; i++)
    free(hide(memset(hide(malloc(10 << 20)), 1, 10 << 20)));
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss > 64 << 10;
}

// With a quarantine realloc takes another route, which must excuse the same idiom.
static int rebase(void) {
  char *old = hide(calloc(1, 100));
  char *cursor = hide(old + 50);
  char *moved = realloc(old, 5000);
  cursor += moved - old;
  return *cursor + *(char *)hide(cursor);
}

int main(int argc, char **argv) {
  char how = argv[argc - 1][0];
  return (int)opaque(how == 's' ? stale() : how == 'b' ? bounded() : rebase());
}
