// RUN: %remarks -O2 -fno-PIC %s -Rpass-analysis=palloc | FileCheck %s
#define NOINLINE __attribute__((noinline))
void opaque(void);
void *malloc(unsigned long), abort(void);
volatile int effect;
void *kept;

NOINLINE void allocates_or_aborts(int depth) {
  if (!(kept = malloc(8)))
    abort();
  if (depth)
    allocates_or_aborts(depth - 1);
  effect++;
}

// CHECK-DAG: checks in across_a_call_that_frees_nothing: 1 remain
void across_a_call_that_frees_nothing(volatile int *p) {
  *p = 1;
  allocates_or_aborts(effect);
  *p = 2;
}

NOINLINE void waits(_Atomic int *flag) {
  while (!*flag) {
  }
}

// CHECK-DAG: checks in across_a_call_that_synchronises: 2 remain
void across_a_call_that_synchronises(volatile int *p, _Atomic int *flag) {
  *p = 1;
  waits(flag);
  *p = 2;
}

__attribute__((weak)) void may_be_replaced(void) {}

// CHECK-DAG: checks in across_a_weak_function: 2 remain
void across_a_weak_function(volatile int *p) {
  *p = 1;
  may_be_replaced();
  *p = 2;
}

// CHECK-DAG: checks in on_each_path: 2 remain
void on_each_path(volatile int *p) {
  if (*p) {
    opaque();
    *p = 1;
  }
  *p = 2;
}

// CHECK-DAG: checks in on_one_path_only: 2 remain
void on_one_path_only(volatile int *p) {
  if (*p)
    opaque();
  *p = 2;
}

// The last check moves up to the first, and then covers the one between.
// CHECK-DAG: checks in after_a_join: 2 remain
void after_a_join(int *p, int flag) {
  p[0] = 1;
  if (flag)
    p[2] = 2;
  p[4] = 3;
}

// CHECK-DAG: checks in given_checked_bytes: 0 remain
NOINLINE static void given_checked_bytes(volatile int *p) { p[1] = 1; }
// CHECK-DAG: checks in given_too_few_by_one_call: 1 remain
NOINLINE static void given_too_few_by_one_call(volatile int *p) { p[1] = 1; }

void caller(volatile int *p) {
  p[0] = p[3];
  given_checked_bytes(p);
  given_checked_bytes(p + 2);
  given_too_few_by_one_call(p);
  given_too_few_by_one_call(p + 3);
}
