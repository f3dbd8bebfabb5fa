// REQUIRES: palloc2, native
// RUN: rm -rf %t && mkdir -p "%t/a \"b\" ;c" && cd "%t/a \"b\" ;c"
// RUN: %clang -O2 -g -fomit-frame-pointer %s %link_palloc2 -o 'shared $x'
// RUN: not --crash './shared $x' 2>&1 | FileCheck %s --implicit-check-not='fork handler'
// RUN: %clang -O2 -g -static %s %libdir/libpalloc2.a -o static
// RUN: not --crash env -i ./static 2>&1 | FileCheck %s --implicit-check-not='fork handler'
// RUN: not --crash env PALLOC_OPTIONS=record_stacks=1 ./static 2>&1 | FileCheck %s
//
// With no symbolizer, or one that fails, the frames give what a later run of one needs.
// RUN: for choice in symbolize=0 external_symbolizer_path={/nonexistent,/bin/false}; do \
// RUN:   not --crash env PALLOC_OPTIONS=$choice './shared $x' 2> log && \
// RUN:   FileCheck %s --check-prefix=RAW < log || exit 1; done
// RUN: llvm-symbolizer --obj='shared $x' $(sed -n 's/.*#0 .*+\(0x.*\))/\1/p' log) \
// RUN:   | FileCheck %s --check-prefix=LATER
// RAW: #0 0x{{[0-9a-f]+}} ({{/.*}}/a "b" ;c/shared $x+0x{{[0-9a-f]+}})
// RAW: SUMMARY: Palloc: double-free ({{.*}}shared $x+0x{{[0-9a-f]+}})
// LATER: release
#include "Inputs/hide.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// CHECK: =={{[0-9]+}}==ERROR: Palloc: double-free on address [[P:0x[0-9a-f]+]]
// CHECK-NEXT: free of [[P]], which is already freed in thread
static inline __attribute__((always_inline)) void release(void *p) {
  // CHECK-NEXT: #0 0x{{[0-9a-f]+}} in release {{.*}}.c:[[#LINE:==@LINE+1]]{{$}}
  free(hide(p));
  keep_frame();
}

static NOINLINE void clean_up(void *p) {
  // CHECK-NEXT: #1 0x{{[0-9a-f]+}} in clean_up {{.*}}.c:[[#@LINE+1]]{{$}}
  release(p);
}

static void on_fork(void) { fputs("fork handler\n", stderr); }

int main(void) {
  pthread_atfork(on_fork, on_fork, on_fork);
  if (chdir("/") != 0)
    return 1;
  close(STDIN_FILENO);
  close(STDOUT_FILENO);
  void *p = malloc(24);
  free(hide(p));
  // CHECK-NEXT: #2 0x{{[0-9a-f]+}} in main {{.*}}.c:[[#@LINE+1]]{{$}}
  clean_up(p);
}
// CHECK: [[P]] is located 0 bytes inside the freed 24-byte heap object
// CHECK: SUMMARY: Palloc: double-free {{.*}}.c:[[#LINE]] in release{{$}}
