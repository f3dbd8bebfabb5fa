// A variable is entered only on the paths that let its address out. It keeps its contents and its
// findings, also if it moves to the fake stack at that point.
// RUN: %cases --build='-O2 -g' --build=-Os -- %palloc_cc %s
// RUN: %cases --build=-O2 --run='env PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=1' \
// RUN:   -- %palloc_cc %s
// RUN: %palloc_cc -O2 -I %S/Inputs -S -emit-llvm %s -o - | FileCheck %s
#include "cases.h"

#include <setjmp.h>

static long *volatile kept;

NOINLINE static void keep(long *p) { kept = p; }

// CHECK-LABEL: define {{.*}} @sum_with_rare_calls(
// CHECK-NOT: @__palloc_enter
// CHECK: br i1
// CHECK: @__palloc_enter_in_use
NOINLINE long sum_with_rare_calls(long count, long first, long second) {
  volatile long totals[4] = {1, 2, 3, 4};
  for (long i = 0; i < count; i++) {
    volatile long *total = &totals[i % 4];
    *total += 1;
    if (i == first)
      keep((long *)totals);
    *total += 10;
    if (i == second)
      write_at((long *)totals, 8);
    if (i == first + 1)
      kept[0] += 100;
  }
  return totals[0] + totals[1] + totals[2] + totals[3];
}

CLEAN(contents_follow_the_variable) {
  EXPECT(sum_with_rare_calls(8, -2, -2) == 98);
  EXPECT(sum_with_rare_calls(8, 2, -2) == 198);
  EXPECT(sum_with_rare_calls(8, 2, 5) == 175);
  EXPECT(sum_with_rare_calls(8, 5, 2) == 186);
}

REPORTS(use_after_return, REACHED "stack-use-after-return.*'totals'") {
  sum_with_rare_calls(8, 2, -2);
  reached();
  number(*kept);
}

NOINLINE static void fill_rarely(long count, long offset) {
  char few[10], many[300];
  for (long i = 0; i < count; i++) {
    few[i % 10] = many[i % 300] = 0;
    if (i == number(3))
      write_at(number(offset) < 100 ? few : many, offset);
  }
}

REPORTS(overflow_of_a_small_one, REACHED STACK ".*'few'") {
  fill_rarely(5, 9);
  reached();
  fill_rarely(5, 10);
}

REPORTS(overflow_of_a_large_one, REACHED STACK ".*'many'") {
  fill_rarely(5, 299);
  reached();
  fill_rarely(5, 300);
}

REPORTS(scope_in_a_loop, REACHED "stack-use-after-scope.*'inner'") {
  for (long i = 0; i < number(4); i++) {
    long inner = i;
    if (i == number(1))
      keep(&inner);
    if (i > number(1))
      EXPECT(*kept == i);
  }
  reached();
  number(*kept);
}

REPORTS(single_scope, REACHED "stack-use-after-scope.*'inner'") {
  if (number(1)) {
    long inner = 7;
    if (number(1))
      keep(&inner);
    EXPECT(*kept == 7 && inner == 7);
  }
  reached();
  number(*kept);
}

/* The loop's root is looked up where it changes, which must be after the variable is entered. */
REPORTS(root_that_a_loop_changes, STACK ".*'spare'") {
  char spare[8] = {0}, *buffer = bytes(64);
  for (long i = 0; i < number(40); i++) {
    if (__builtin_expect(i == number(20), 0))
      buffer = spare;
    ((volatile char *)buffer)[number(i / 4)] = 1;
  }
}

CLEAN(second_return) {
  static jmp_buf place;
  volatile long count = 1;
  if (!setjmp(place)) {
    keep((long *)&count);
    count = 2;
    longjmp(place, 1);
  }
  EXPECT(count == 2 && kept == &count);
}

#ifdef __x86_64__
NOINLINE static void jump(void **place) { __builtin_longjmp(place, 1); }

CLEAN(second_return_of_the_builtin) {
  static void *place[5];
  volatile long count = 1;
  if (!__builtin_setjmp(place)) {
    keep((long *)&count);
    count = 2;
    jump(place);
  }
  EXPECT(count == 2 && kept == &count);
}
#endif
