// A profiler may unwind from any instruction. Single steps stand in for its timer, and take each
// function here through its filter, its stubs and the first stage of the slow path.
// lld gives the PLT no unwind rules.
// REQUIRES: x86_64
// DEFINE: %{try} = -w -fno-plt %s -o %t && %t
// RUN: %palloc_cc -O0 %{try}
// RUN: %palloc_cc -Os --palloc-level=harden %{try}
// RUN: %palloc_cc -O2 -flto -fuse-ld=lld %{try}
// RUN: %palloc_cc -O2 --palloc-room-table=off %{try}
// RUN: %palloc_cc -O2 %{try}
#define _GNU_SOURCE
#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

#define APART __attribute__((noinline, weak))

static void *main_returns_to;
static volatile long steps, failures;

static void unwind(int number, siginfo_t *info, void *context) {
  void *callers[24];
  int count = backtrace(callers, 24);
  while (count && callers[count - 1] != main_returns_to)
    count--;
  steps++;
  failures += !count;
}

static void toggle_stepping(int number, siginfo_t *info, void *context) {
  const long trap_flag = 1 << 8;
  ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] ^= trap_flag;
}

APART void field(int *p) { p[3] = 1; }
APART void step_back(int *p) { p[-1] = 1; }
APART void element(int *p, long i) { p[i] = 1; }
APART void range(int *p, long count) { __builtin_memset(p + 1, 0, count * sizeof *p); }
APART int *unknown(int *p) { return p; }

int global[4];

int main(void) {
  void *first[1];
  backtrace(first, 1); // loads the unwinder
  main_returns_to = __builtin_return_address(0);
  sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = unwind, .sa_flags = SA_SIGINFO}, NULL);
  sigaction(SIGUSR1, &(struct sigaction){.sa_sigaction = toggle_stepping, .sa_flags = SA_SIGINFO},
            NULL);
  int local[4], *heap = malloc(sizeof local);
  int *roots[] = {local, global, heap, unknown(malloc(sizeof local)) - 1,
                  mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)};
  raise(SIGUSR1);
  for (int i = 0; i < 5; i++) {
    field(roots[i]);
    element(roots[i], 2);
    range(roots[i], 3);
  }
  step_back(unknown(heap + 4));
  raise(SIGUSR1);
  printf("%ld of %ld backtraces fell short\n", failures, steps);
  return failures || steps < 300;
}
