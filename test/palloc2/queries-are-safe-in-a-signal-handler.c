// RUN: %cc %flags %s %link_palloc2 -o %t && %run %t
#include "../malloc/Inputs/test.h"

#include <palloc.h>
#include <signal.h>
#include <sys/time.h>

static char *small, *huge;
static char *volatile changing;
static volatile sig_atomic_t signals;

static void query(int signal) {
  REQUIRE(palloc_object_base(small + 10) == small && palloc_object_size(huge + MIB) == 50 * MIB);
  char *base = palloc_object_base(changing);
  REQUIRE(!base || base == changing);
  signals++;
}

int main(void) {
  small = malloc(10);
  huge = malloc(50 * MIB);
  signal(SIGALRM, query);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
  for (uint64_t random = 1; signals < 200;) {
    free(changing = malloc((size_t)1 << next_random(&random) % 27));
    malloc_trim(0);
  }
}
