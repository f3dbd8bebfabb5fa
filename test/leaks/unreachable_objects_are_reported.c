// REQUIRES: palloc1, palloc2, native
// RUN: leaks() { status=0; "$@" > %t.log 2>&1 || status=$?; \
// RUN:   test $status = 23 && FileCheck %s < %t.log; }
// RUN: export PALLOC_OPTIONS=detect_leaks=1
// RUN: %cc -g -pthread %s %link_palloc1 -o %t && leaks %t
// RUN: %cc -g -pthread -O2 -static %s %libdir/libpalloc2.a -o %t && leaks %t
// RUN: %cc -g -pthread %s %link_palloc2 -o %t && leaks %t
// CHECK: ERROR: Palloc: detected memory leaks
// CHECK: Direct leak of 50000000 byte(s) in 1 object(s), at 0x
// CHECK: Direct leak of 3000 byte(s) in 3 object(s), one at 0x
// CHECK: Direct leak of 555 byte(s) in 1 object(s)
// CHECK: Direct leak of 77 byte(s) in 1 object(s)
// CHECK: Direct leak of 42 byte(s) in 1 object(s)
// CHECK: Indirect leak of 48 byte(s) in 2 object(s)
// CHECK: SUMMARY: Palloc: 50003722 byte(s) leaked in 9 allocation(s).
// CHECK: buffered output is not lost
//
// RUN: env PALLOC_OPTIONS=detect_leaks=1:record_stacks=1:quarantine_size_mb=1:exitcode=0 %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=STACKS
// RUN: env PALLOC_OPTIONS= %t 2>&1 | not grep Palloc
#include "../report/Inputs/hide.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static NOINLINE void leak_a_cycle(void) {
  // STACKS: Direct leak of 42 byte(s)
  // STACKS-NEXT: allocated by thread
  // STACKS-NEXT: #0 {{.*}} in leak_a_cycle {{.*}}.c:[[#@LINE+1]]
  void **owner = calloc(1, 42);
  void **first = calloc(1, 24);
  void **second = calloc(1, 24);
  *owner = first;
  *first = second;
  *second = first;
  hide(owner);
}

static void *leak_in_thread(void *unused) {
  void *volatile p = malloc(555);
  hide(p);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, leak_in_thread, NULL);
  pthread_join(thread, NULL);
  leak_a_cycle();
  for (int i = 0; i < 3; i++)
    hide(malloc(1000));
  hide(malloc(50000000));

  // A pointer in freed memory keeps nothing.
  void **holder = malloc(200);
  holder[5] = malloc(77);
  free(hide(holder));
  puts("buffered output is not lost");
}
