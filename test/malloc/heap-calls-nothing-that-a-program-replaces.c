// The program's own versions of libc's functions either fail the test, or allocate. The second kind
// would deadlock if the heap called it under a lock.
// RUN: %build_both -U_FORTIFY_SOURCE
// RUN: %run_both
// RUN: %each_heap %cc %flags -U_FORTIFY_SOURCE %s %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
#include "Inputs/test.h"

static volatile bool is_watching;

#define FORBID(name)                                                                               \
  long forbidden_##name(void) __asm__(#name);                                                      \
  long forbidden_##name(void) {                                                                    \
    REQUIRE(!is_watching || !#name);                                                               \
    return -1;                                                                                     \
  }

FORBID(mmap)
FORBID(mmap64)
FORBID(munmap)
FORBID(mremap)
FORBID(madvise)
FORBID(mincore)
FORBID(clock_gettime)
FORBID(nanosleep)
FORBID(sched_yield)
FORBID(syscall)

static __thread volatile bool is_in_memset;

void *memset(void *to, int byte, size_t size) {
  if (is_watching && !is_in_memset) {
    is_in_memset = true;
    free(malloc(2 * MIB));
    is_in_memset = false;
  }
  for (volatile char *p = to; size--;)
    *p++ = (char)byte;
  return to;
}

static void *work(void *unused) {
  static __thread void *objects[400];
  const size_t sizes[] = {5000, 3 * MIB, 100 * KIB, 5000};
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    size_t count = sizes[i] < MIB ? COUNT_OF(objects) : 4;
    for (size_t j = 0; j < count; j++)
      REQUIRE(objects[j] = malloc(sizes[i]));
    for (size_t j = 0; j < count; j++)
      free(objects[j]);
  }
  void *grown = realloc(malloc(35 * MIB), 70 * MIB);
  REQUIRE(grown);
  free(grown);
  malloc_trim(0);
  return unused;
}

int main(void) {
  is_watching = true;
  pthread_t thread = start_thread(work, NULL);
  work(NULL);
  pthread_join(thread, NULL);
}
