// A variable that plainly fits a small callee needs no entry. Its other callers stay checked.
// RUN: %cases --build=-O2 -- %palloc_cc %s
// RUN: %palloc_cc -O2 -I %S/Inputs -S -emit-llvm %s -o - | FileCheck %s
#include "cases.h"

NOINLINE void split(long *low, long *high, long value) {
  low[1] = value % 10;
  *high = value / 10;
}

// CHECK-LABEL: define {{.*}} @sum_of_digits(
// CHECK-NOT: __palloc_enter
// CHECK: ret
NOINLINE long sum_of_digits(long value) {
  long low[2], high;
  split(low, &high, value);
  return low[1] + high;
}

CLEAN(both_fit) { EXPECT(sum_of_digits(number(42)) == 6); }

REPORTS(one_is_too_small, STACK ".*'low'") {
  long low, high;
  split(&low, &high, number(42));
  number(high);
}

REPORTS(one_is_on_the_heap, HEAP) {
  long low[2];
  split(low, (long *)bytes(4), number(42));
  number(low[1]);
}

REPORTS(one_is_dead, "stack-use-after-scope.*'inner'") {
  long low[2], *high;
  {
    long inner;
    high = &inner;
  }
  split(low, high, number(42));
  number(low[1]);
}
