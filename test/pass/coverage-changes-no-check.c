// Counters get no checks or padding, and hooks are not taken for calls that may free.
// DEFINE: %{checks} = -Rpass-analysis=palloc -O1 %s | grep -o 'checks in .*'
// RUN: %remarks %{checks} > %t
// RUN: FileCheck %s < %t
// RUN: for flag in -fsanitize=fuzzer-no-link -fsanitize-coverage=trace-pc-guard,trace-cmp,trace-loads \
// RUN:     -fprofile-generate -fprofile-instr-generate -fprofile-arcs \
// RUN:     '-fprofile-instr-generate -fprofile-update=atomic' \
// RUN:     '-fprofile-instr-generate -mllvm -runtime-counter-relocation'; do \
// RUN:   %remarks $flag %{checks} | diff - %t || exit 1; \
// RUN:   %checked_ir $flag -O1 %s | not grep -E 'padded\.__|__palloc_enter' || exit 1; \
// RUN: done

// CHECK: checks in twice
void twice(volatile int *p, int n) {
  if (*p > n)
    *p = n;
}

// With its counters, this loop would be too long to copy.
// CHECK: checks in up_to_a_limit: 0 remain
void up_to_a_limit(volatile int *p, long count) {
  for (long i = 0; i < count; i++) {
    if (p[i] == 3)
      p[i] = 4;
    if (p[i] == 5)
      p[i] = 6;
    if (p[i] == 7)
      p[i] = 8;
  }
}

__attribute__((noinline)) static void shift_if(int *p, int wanted) {
  if (wanted)
    p[0] = p[1];
}

// CHECK: checks in given_a_variable
int given_a_variable(int wanted) {
  int local[2] = {1, 2};
  shift_if(local, wanted);
  return local[0];
}
