// There libgcc's unwinder takes a lock, and the fake stack unwinds at any call.
// RUN: %palloc_cc -O2 -static %s -o %t
// RUN: env PALLOC_OPTIONS=detect_stack_use_after_return=1 timeout -s KILL 60 %t
#include <setjmp.h>
#include <signal.h>
#include <stddef.h>
#include <sys/time.h>

static sigjmp_buf out;

static void give_up(int signal) { siglongjmp(out, 1); }

__attribute__((noinline)) static void fill(volatile char *bytes, int count) {
  for (int i = 0; i < count; i++)
    bytes[i] = 1;
}

static void (*volatile hidden_fill)(volatile char *, int) = fill;

__attribute__((noinline)) static void work(int depth) {
  char small[24], large[100];
  hidden_fill(small, sizeof small);
  hidden_fill(large, sizeof large);
  if (depth)
    work(depth - 1);
  hidden_fill(small, sizeof small);
}

int main(void) {
  signal(SIGALRM, give_up);
  for (volatile int round = 0; round < 2000; round++) {
    if (!sigsetjmp(out, 1)) {
      setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 200}}, NULL);
      for (;;)
        work(10);
    }
  }
}
