// RUN: %build_both
// RUN: %run_both
// The header is C99 and C++98.
// RUN: %cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only -xc %includedir/palloc.h \
// RUN:   -Wno-unused-function
// RUN: %if cxx %{ %cxx -std=c++98 -Wall -Wextra -Werror -fsyntax-only -xc++ %includedir/palloc.h \
// RUN:   -Wno-unused-function %}
#include "Inputs/test.h"

#include <palloc.h>

enum { COUNT = 300, STOP = 42 };

static char *objects[COUNT];
static int visits[COUNT];
static long operations;

static size_t size_of(int i) { return i == COUNT - 1 ? 40 * MIB : (size_t)i * i; }

static void allocate_all(void) {
  for (int i = 0; i < COUNT; i++)
    REQUIRE(objects[i] = malloc(size_of(i)));
}

static void require_extent(const char *p, const char *base, size_t size) {
  struct palloc_extent called = palloc_object_extent(p);
  struct palloc_extent inlined = palloc_object_extent_inline(p);
  REQUIRE(called.base == base && called.size == size);
  REQUIRE(inlined.base == base && inlined.size == size);
  REQUIRE(palloc_bytes_left(p) == (base ? base + size - p : 0));
}

static void queries_agree(void) {
  allocate_all();
  for (int i = 0; i < COUNT; i++)
    for (size_t half = 0; half <= 2; half++)
      require_extent(objects[i] + size_of(i) * half / 2, objects[i], size_of(i));
  require_extent(NULL, NULL, 0);
  require_extent((char *)objects, NULL, 0);
}

static int count_and_free(void *base, size_t size, void *context) {
  REQUIRE(context == visits);
  for (int i = 0; i < COUNT; i++) {
    if (objects[i] == base) {
      REQUIRE(size == size_of(i));
      visits[i]++;
      free(base);
    }
  }
  return 0;
}

static int stop(void *base, size_t size, void *calls) {
  ++*(int *)calls;
  return STOP;
}

static void *free_odd_ones(void *barrier) {
  for (int i = 1; i < COUNT - 1; i += 2)
    free(objects[i]);
  pthread_barrier_wait(barrier);
  pause();
  return NULL;
}

static void walk_skips_what_another_thread_freed(void) {
  pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, NULL, 2);
  allocate_all();
  start_thread(free_odd_ones, &barrier);
  pthread_barrier_wait(&barrier);
  require_extent(objects[1], NULL, 0);
  int calls = 0;
  REQUIRE(palloc_walk(stop, &calls) == STOP && calls == 1);
  for (int round = 0; round < 2; round++)
    REQUIRE(palloc_walk(count_and_free, visits) == 0);
  for (int i = 0; i < COUNT; i++)
    REQUIRE(visits[i] == (i % 2 == 0 || i == COUNT - 1));
}

static void *churn(void *size) {
  for (;;) {
    free(malloc((size_t)size));
    __atomic_add_fetch(&operations, 1, __ATOMIC_RELAXED);
  }
}

static long operations_so_far(void) { return __atomic_load_n(&operations, __ATOMIC_RELAXED); }

static void freeze_stops_only_other_threads(void) {
  enum { THREADS = 2 };
  start_thread(churn, (void *)48);
  start_thread(churn, (void *)(40 * MIB));
  for (int round = 0; round < 3; round++) {
    for (long start = operations_so_far(); operations_so_far() < start + 10;)
      usleep(100);
    palloc_freeze();
    palloc_freeze();
    palloc_thaw();
    long before = operations_so_far();
    free(realloc(malloc(100), 50 * MIB));
    usleep(10000);
    REQUIRE(operations_so_far() <= before + THREADS); /* each may have been about to count */
    palloc_thaw();
  }
}

SCENARIOS(SCENARIO(queries_agree), SCENARIO(walk_skips_what_another_thread_freed),
          SCENARIO(freeze_stops_only_other_threads))
