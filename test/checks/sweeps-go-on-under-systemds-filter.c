// REQUIRES: native
// RUN: %cc %S/Inputs/as_systemd_unit.c -o %t.unit
// RUN: env PALLOC_OPTIONS=sweep_percent=0 %cases --run=%t.unit --build=-O2 \
// RUN:   --build='-O2 -fsanitize=address' -- %palloc_cc -pthread %s
#include "held.h"

#include <pthread.h>
#include <sys/mman.h>

static char *volatile *untouched(size_t size) {
  void *p = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(p != MAP_FAILED);
  return p;
}

static long minor_faults(void) {
  struct rusage usage;
  EXPECT(!getrusage(RUSAGE_SELF, &usage));
  return usage.ru_minflt;
}

static void *keep_pointer_in(void *place) {
  EXPECT(!comes_back(dangle(place, 200, 0), 200));
  return NULL;
}

CLEAN(a_pointer_is_seen_beyond_a_gap) {
  char *volatile *table = untouched(64 * MIB);
  keep_pointer_in((void *)&table[50 * MIB / sizeof *table]);

  /* A page that a sweep had read would be mapped by now. */
  long before = minor_faults();
  EXPECT(!table[10 * MIB / sizeof *table]);
  EXPECT(minor_faults() > before);
}

CLEAN(a_pointer_is_seen_on_the_main_threads_stack) {
  char *volatile local;
  pthread_t thread;
  EXPECT(!pthread_create(&thread, NULL, keep_pointer_in, (void *)&local));
  EXPECT(!pthread_join(thread, NULL));
}

CLEAN(the_environment_may_be_gone) {
  static char *volatile global;
  EXPECT(!clearenv());
  keep_pointer_in((void *)&global);
}

CLEAN(there_may_be_no_descriptor_left) {
  static char *volatile global;
  struct rlimit usual, none;
  EXPECT(!getrlimit(RLIMIT_NOFILE, &usual));
  none = (struct rlimit){0, usual.rlim_max};
  EXPECT(!setrlimit(RLIMIT_NOFILE, &none));
  keep_pointer_in((void *)&global);
  EXPECT(!setrlimit(RLIMIT_NOFILE, &usual));
}

CLEAN(memory_comes_back) {
  EXPECT(!any_comes_back(NULL, 0, 1000, 400 * MIB));
  EXPECT(peak_mib() < 200);
}
