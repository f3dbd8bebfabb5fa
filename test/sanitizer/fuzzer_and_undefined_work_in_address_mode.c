// REQUIRES: pass
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %palloc_cc -O1 -fsanitize=address,undefined,fuzzer -fno-sanitize-recover=all %s -o fuzz
// RUN: export PALLOC_OPTIONS=symbolize=0 UBSAN_OPTIONS=symbolize=0
// RUN: %ends 77 ./fuzz -seed=1 -runs=200000 -max_len=1 -only_ascii=1 -print_funcs=0 | FileCheck %s
// CHECK: ERROR: LeakSanitizer: detected memory leaks
// CHECK: SUMMARY: AddressSanitizer: {{[0-9]+}} byte(s) leaked
// CHECK: Test unit written to ./leak-
// RUN: test "$(cat leak-*)" = L
// RUN: %ends 0 ASAN_OPTIONS=detect_leaks=0 ./fuzz leak-*
//
// RUN: mkdir corpus && printf OO > corpus/a
// RUN: %ends 1 ./fuzz -runs=0 -exact_artifact_path=crash corpus \
// RUN:   | grep 'SUMMARY: AddressSanitizer: heap-buffer-overflow'
// RUN: cmp crash corpus/a
// RUN: printf SS > wild && %ends 1 ./fuzz wild | grep 'SUMMARY: AddressSanitizer: SEGV'
//
// One set of options serves both checkers.
// RUN: printf UU > undefined
// RUN: %ends 42 ASAN_OPTIONS=exitcode=42:log_path=log ./fuzz undefined | not grep 'runtime error'
// RUN: grep 'signed integer overflow' log.* && rm log.*
// RUN: %ends 134 ASAN_OPTIONS=abort_on_error=1:log_path=log ./fuzz crash | not grep SUMMARY
// RUN: grep -c 'AddressSanitizer: heap-buffer-overflow' log.* | grep -x 2
#include "../report/Inputs/hide.h"

#include <limits.h>
#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size == 1 && data[0] == 'L')
    for (int i = 0; i < 10; i++)
      hide(malloc(21));
  if (size == 2 && data[0] == 'O')
    opaque(data[size]);
  if (size == 2 && data[0] == 'S')
    *(char *)hide((void *)64) = 1;
  if (size == 2 && data[0] == 'U')
    opaque(INT_MAX + data[1]);
  return 0;
}
