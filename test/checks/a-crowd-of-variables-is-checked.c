// A function with hundreds of variables enters each in its scope, and keeps none across its loop.
// RUN: %cases --build=-O1 -- %palloc_cc %s
// RUN: %palloc_cc -O1 -S -emit-llvm -I %S/Inputs %s -o - | FileCheck %s
#include "cases.h"

typedef void use_t(char *, long);

#define ONE(n)                                                                                     \
  case n: {                                                                                        \
    char text[3] = {(n) % 100, 1, 2};                                                              \
    use(text, n);                                                                                  \
    break;                                                                                         \
  }
#define FOUR(n) ONE(4 * (n)) ONE(4 * (n) + 1) ONE(4 * (n) + 2) ONE(4 * (n) + 3)
#define SIXTEEN(n) FOUR(4 * (n)) FOUR(4 * (n) + 1) FOUR(4 * (n) + 2) FOUR(4 * (n) + 3)
#define SIXTY_FOUR(n)                                                                              \
  SIXTEEN(4 * (n)) SIXTEEN(4 * (n) + 1) SIXTEEN(4 * (n) + 2) SIXTEEN(4 * (n) + 3)

// CHECK-LABEL: define {{.*}}@crowd(
// CHECK-NOT: {{__palloc_paint_variable|__palloc_clear_variable}}
// CHECK: ret void
NOINLINE void crowd(long count, use_t *use) {
  for (long i = 0; i < count; i++)
    switch (i % 320) {
      SIXTY_FOUR(0) SIXTY_FOUR(1) SIXTY_FOUR(2) SIXTY_FOUR(3) SIXTY_FOUR(4) default : break;
    }
}

static char *kept;
static void expect_contents(char *text, long n) { EXPECT(text[0] == n % 100 && text[2] == 2); }
static void overrun_one(char *text, long n) { write_at(text, n == 300 ? 3 : 2); }

static void use_previous(char *text, long n) {
  if (n == 300)
    read_at(kept, 0);
  kept = text;
}

CLEAN(each_has_its_contents) { crowd(5000, expect_contents); }
REPORTS(overflow, STACK) { crowd(320, overrun_one); }
REPORTS(after_scope, "stack-use-after-scope") { crowd(320, use_previous); }

CLEAN(each_has_its_contents_when_moved) {
  restart_with("detect_stack_use_after_return=1");
  crowd(5000, expect_contents);
}
