// The loop spends most of its time in system calls under a heap lock, which is where signals land.
// REQUIRES: native
// RUN: %build_both
// RUN: %run_both
#include "Inputs/test.h"

#include <signal.h>
#include <sys/time.h>

static volatile sig_atomic_t forks;

static void set_timer(void) {
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {0, 300}}, NULL);
}

static void fork_now(int signal) {
  pid_t child = fork();
  if (child == 0)
    _exit(0);
  require_success_of(child);
  forks++;
  set_timer();
}

int main(void) {
  signal(SIGALRM, fork_now);
  set_timer();
  while (forks < 20)
    free(malloc(40 * MIB));
}
