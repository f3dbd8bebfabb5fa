// REQUIRES: pass
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %palloc_cc -O1 -g -fsanitize=fuzzer %s -o fuzz
// RUN: not --crash ./fuzz -seed=1 -runs=2000000 -close_fd_mask=3 -exact_artifact_path=crash 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not='deadly signal' --implicit-check-not='Failed to find'
// CHECK: SUMMARY: Palloc: heap-buffer-overflow {{.*}} in LLVMFuzzerTestOneInput
// CHECK: Test unit written to crash
// RUN: test "$(head -c 2 crash)" = Hi
// RUN: not --crash ./fuzz crash 2>&1 | grep 'SUMMARY: Palloc: heap-buffer-overflow'
//
// libFuzzer sees allocations through its hooks.
// RUN: echo M > greedy
// RUN: not ./fuzz -malloc_limit_mb=50 greedy 2>&1 | grep 'out-of-memory (malloc(104857600))'
#include "../report/Inputs/hide.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size >= 2 && data[0] == 'H' && data[1] == 'i')
    opaque(data[size]);
  if (size == 2 && data[0] == 'M' && data[1] == '\n')
    free(hide(malloc(100 << 20)));
  return 0;
}
