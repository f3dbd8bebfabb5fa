// REQUIRES: pass
// RUN: %palloc_cc -O2 -g %s -o %t
// RUN: env PALLOC_OPTIONS=halt_on_error=0 %t 2>&1 | FileCheck %s --implicit-check-not=SUMMARY
// RUN: status=0; PALLOC_OPTIONS=halt_on_error=0:exitcode=9 %t > %t.log 2>&1 || status=$?
// RUN: test $status = 9 && FileCheck %s --implicit-check-not=SUMMARY < %t.log
#include "Inputs/hide.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char *p = hide(malloc(10));
  char *freed = malloc(100);
  free(hide(freed));
  errno = EDOM;
  for (long round = 0; round < opaque(1000); round++) {
#pragma clang loop unroll(full)
    for (int i = 10; i < 14; i++)
      // CHECK: SUMMARY: Palloc: heap-buffer-overflow {{.*}}.c:[[#@LINE+1]] in main
      opaque(p[opaque(i)]);
    // CHECK: SUMMARY: Palloc: heap-buffer-overflow {{.*}}.c:[[#@LINE+1]] in main
    p[opaque(11)] = 1;
    // CHECK: SUMMARY: Palloc: double-free {{.*}}.c:[[#@LINE+1]] in main
    free(hide(freed));
  }
  // CHECK: finished, errno kept
  printf("finished, errno %s\n", errno == EDOM ? "kept" : "lost");
}
