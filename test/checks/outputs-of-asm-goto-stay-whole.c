// Unoptimised, LLVM miscompiles a second use of an output at one of the labels.
// REQUIRES: x86_64
// Clang 16 has no outputs there.
// UNSUPPORTED: llvm-16
// RUN: %cases -- %palloc_cc %s
#include "cases.h"

NOINLINE static int second_of(int *numbers) {
  int *next;
  __asm__ goto("lea 4(%1), %0; jmp %l[taken]" : "=r"(next) : "r"(numbers) : : taken);
  return next[-1];
taken:
  return next[0];
}

CLEAN(used_at_the_label) {
  int numbers[] = {0, 42};
  EXPECT(second_of(numbers) == 42);
}

REPORTS(checked_at_the_label, HEAP) { number(second_of((int *)bytes(4))); }
