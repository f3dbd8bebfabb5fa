// RUN: %cases --build=-O1 --run='env PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=1' \
// RUN:   -- %palloc_cc %s
//
// A call takes about as many instructions beside ten times the fibers. Once no slot is left,
// it pays for the miss and for entering its variable in place, and for no search.
// RUN: export PALLOC_OPTIONS=detect_stack_use_after_return=1
// RUN: count() { FIBERS=$1 valgrind --tool=callgrind --toggle-collect=make_calls \
// RUN:   --callgrind-out-file=%t.out %t calls 2>&1 | sed -n 's/.*Collected : //p'; }
// RUN: few=$(count 90); many=$(count 900); too_many=$(count 9000)
// RUN: test $((2 * many)) -le $((3 * few))
// RUN: test $((4 * too_many)) -le $((7 * few))
#include "cases.h"

#include <sys/mman.h>
#include <ucontext.h>

enum { STACK_SIZE = 16 << 10 };
static ucontext_t home, *running;
static char *volatile kept;

static void hold_two_slots(void) {
  long first[3] = {1, 2, 3}, second[3] = {4, 5, 6};
  unknown(first), unknown(second);
  swapcontext(running, &home);
  EXPECT(first[2] == 3 && second[0] == 4);
}

static ucontext_t *start_fibers(long count) {
  ucontext_t *fibers = calloc(count, sizeof *fibers);
  char *stacks = mmap(NULL, count * STACK_SIZE, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  for (long i = 0; i < count; i++) {
    getcontext(running = &fibers[i]);
    running->uc_stack = (stack_t){.ss_sp = stacks + i * STACK_SIZE, .ss_size = STACK_SIZE};
    running->uc_link = &home;
    makecontext(running, hold_two_slots, 0);
    swapcontext(&home, running);
  }
  return fibers;
}

NOINLINE static void leave(void) {
  char left[24];
  kept = left;
  write_at(left, 0);
}

NOINLINE void make_calls(void) {
  for (int i = 0; i < 200000; i++)
    leave();
}

CLEAN(calls) {
  start_fibers(atol(getenv("FIBERS") ?: "0"));
  for (int i = 0; i < 100000; i++)
    leave();
  make_calls();
}

NOINLINE static void use_under_new_frame(void) {
  volatile char cover[400];
  cover[number(0)] = 0;
  reached();
  read_at(kept, 0);
  cover[number(0)] = 0;
}

REPORTS(variables_still_move, REACHED "stack-use-after-return.*'left'") {
  ucontext_t *fibers = start_fibers(1500);
  leave();
  for (int i = 0; i < 1500; i += 7)
    swapcontext(&home, &fibers[i]);
  use_under_new_frame();
}
