// RUN: %palloc_cc -O1 %s -o %t.full
// RUN: %palloc_cc -O1 -static %s -o %t.static
// RUN: %palloc_cc -O1 --palloc-level=harden %s -o %t.harden
// RUN: %cc -O1 %s -o %t.plain
// RUN: %t.full | grep held
// RUN: %t.static | grep held
// RUN: %t.harden | grep reused
// RUN: %palloc_run %t.plain | grep reused
// RUN: env PALLOC_OPTIONS=hold_freed=0 %t.full | grep reused
// RUN: env PALLOC_OPTIONS=hold_freed=1 %t.harden | grep held
// RUN: env PALLOC_OPTIONS=hold_freed=1 %palloc_run %t.plain | grep held
// RUN: env PALLOC_OPTIONS=quarantine_size_mb=1:record_stacks=1 %t.full | grep held
// RUN: env PALLOC_OPTIONS=print_stats=1 %t.full 2>&1 | FileCheck %s
// CHECK: sweeps: {{[1-9][0-9]*}}, taking {{[0-9]+}} microseconds in all and {{[0-9]+}} at the longest
//
// Without the clock, 30 MiB of frees make a sweep for each 8 or 9 MiB. Given time, there are more.
// RUN: env PALLOC_OPTIONS=print_stats=1:sweep_percent=0 %t.full 2>&1 | grep 'sweeps: 3,'
// RUN: env PALLOC_OPTIONS=print_stats=1:sweep_percent=1000 %t.full 2>&1 | grep -E 'sweeps: ([4-9]|[0-9]{2}),'
// A fuzzer leaves the clock out by itself.
// RUN: %palloc_cc -O1 -DFUZZER %s -o %t.fuzzer
// RUN: env PALLOC_OPTIONS=print_stats=1 %t.fuzzer 2>&1 | grep 'sweeps: 3,'
//
// A library of the full level turns it on as it is opened.
// RUN: %palloc_cc -O1 -shared -fPIC %s -o %t.so
// RUN: %t.harden %t.so | grep held
//
// RUN: %cc -O1 %s %link_palloc1 -o %t.palloc1
// RUN: env PALLOC_OPTIONS=hold_freed=1 %t.palloc1 2>&1 | grep 'PALLOC1 ignores hold_freed=1'
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

static void *volatile dangling, *volatile fresh;

#ifdef FUZZER
/* So slow that, by the clock, sweeps could come far more often. */
int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
  for (volatile size_t i = 0; i < size; i++)
    continue;
  return data != NULL;
}
#define WORK() LLVMFuzzerTestOneInput(NULL, 2000)
#else
#define WORK() (void)0
#endif

int main(int argc, char **argv) {
  if (argc > 1 && !dlopen(argv[1], RTLD_NOW))
    return 1;
  free(dangling = malloc(1000));
  for (int i = 0; i < 30000 && fresh != dangling; i++, WORK())
    free(fresh = malloc(1000));
  puts(fresh == dangling ? "reused" : "held");
}
