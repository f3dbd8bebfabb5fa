// At -O0 a variable is entered as its scope is first reached. A loop's keeps one address.
// RUN: for moves in 0 1; do PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=$moves \
// RUN:   %cases --build='-O0 -g' -- %palloc_cc %s || exit; done
// RUN: %palloc_cc -O0 -I %S/Inputs -S -emit-llvm %s -o - | FileCheck %s
#include "cases.h"

static char *kept;

// CHECK-LABEL: define {{.*}} @rounds(
// CHECK-NOT: @__palloc_enter
// CHECK: br i1
// CHECK: @__palloc_enter
void rounds(long count, long offset) {
  if (count > 3) {
    char once[10];
    write_at(kept = once, offset);
    return;
  }
  for (long i = 0; i < count; i++) {
    char each[20];
    EXPECT(!i || kept == each);
    write_at(kept = each, i == 2 ? offset : 0);
  }
}

CLEAN(in_bounds) {
  for (long count = 0; count < 5; count++)
    rounds(count, 9);
}

REPORTS(overflow_in_a_block, STACK ".*'once'") { rounds(4, 10); }
REPORTS(overflow_in_a_later_round, STACK ".*'each'") { rounds(3, 20); }

REPORTS(after_return, "stack-use-after-return.*'each'") {
  rounds(3, 0);
  number(*kept);
}
