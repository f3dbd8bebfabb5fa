// REQUIRES: native
// RUN: %cc %flags %s %link_palloc2 -o %t
// RUN: %t
// RUN: env PALLOC_OPTIONS=max_retained_mb=200 %t repeated_cycle_keeps_its_memory
#include "../malloc/Inputs/test.h"

enum { SIZE = 1000, COUNT = 100000 };

#define TOTAL ((size_t)SIZE * COUNT)

static void *objects[COUNT];
static pthread_barrier_t barrier;

static void *fill(void *unused) {
  for (int i = 0; i < COUNT; i++)
    objects[i] = new_filled(SIZE, 1);
  return unused;
}

static void free_in_scattered_order(void) {
  enum { STRIDE = 7919 }; /* a prime */
  for (long i = 0; i < COUNT; i++)
    free(objects[i * STRIDE % COUNT]);
}

static void freed_by_its_owner(void) {
  fill(NULL);
  free_in_scattered_order();
  REQUIRE(resident_bytes() < TOTAL / 3);
  REQUIRE(malloc_trim(0) && resident_bytes() < TOTAL / 16);
}

static void *fill_and_idle(void *unused) {
  fill(NULL);
  pthread_barrier_wait(&barrier);
  pause();
  return unused;
}

static void freed_while_its_owner_idles(void) {
  pthread_barrier_init(&barrier, NULL, 2);
  start_thread(fill_and_idle, NULL);
  pthread_barrier_wait(&barrier);
  free_in_scattered_order();
  REQUIRE(resident_bytes() < TOTAL * 2 / 5);
}

static void gaps_left_by_a_dead_thread_are_filled(void) {
  free(malloc(1)); /* With a heap of its own, this thread will not adopt the other's. */
  run_thread(fill, NULL);
  for (int i = 0; i < COUNT; i += 2)
    free(objects[i]);
  size_t before = resident_bytes();
  for (int i = 0; i < COUNT; i += 2)
    objects[i] = new_filled(SIZE, 1);
  REQUIRE(resident_bytes() < before + TOTAL / 16);
}

static void repeated_cycle_keeps_its_memory(void) {
  for (int round = 0; round < 3; round++) {
    fill(NULL);
    free_in_scattered_order();
  }
  REQUIRE(resident_bytes() > TOTAL / 2);
  REQUIRE((resident_bytes() > TOTAL * 9 / 10) == (getenv("PALLOC_OPTIONS") != NULL));
}

static void repeated_growth_stops_faulting(void) {
  long faults = 0;
  for (int round = 0; round < 10; round++) {
    if (round == 4)
      faults = page_faults();
    char *p = NULL;
    for (size_t size = 64 * KIB; size < 2 * MIB; size += size / 2)
      p = memset(realloc(p, size), 1, size);
    free(p);
  }
  REQUIRE(page_faults() - faults < 100);
}

static void untouched_buffers_stay_untouched(void) {
  const size_t size = 256 * KIB;
  for (int i = 0; i < 20; i++)
    new_filled(size, 1);
  size_t before = resident_bytes();
  for (int i = 0; i < 400; i++)
    *(char *)malloc(size) = 1;
  REQUIRE(resident_bytes() - before < 400 * size / 10);
}

static void huge_pages_are_for_large_zones_only(void) {
  fill(NULL);
  FILE *maps = fopen("/proc/self/smaps", "r");
  uintptr_t start = 0;
  uintptr_t last = 0;
  int advised = 0;
  for (char line[512]; fgets(line, sizeof line, maps);) {
    char *rest;
    uintptr_t address = strtoull(line, &rest, 16);
    if (*rest == '-')
      start = address;
    if (!strncmp(line, "VmFlags:", 8) && strstr(line, " hg")) {
      advised++;
      last = start;
    }
  }
  bool supported = access("/sys/kernel/mm/transparent_hugepage", F_OK) == 0;
  REQUIRE(advised == supported);
  REQUIRE(!supported || (last > (uintptr_t)objects[0] && last < (uintptr_t)objects[COUNT - 1]));
}

SCENARIOS(SCENARIO(freed_by_its_owner), SCENARIO(freed_while_its_owner_idles),
          SCENARIO(gaps_left_by_a_dead_thread_are_filled),
          SCENARIO(repeated_cycle_keeps_its_memory), SCENARIO(repeated_growth_stops_faulting),
          SCENARIO(untouched_buffers_stay_untouched), SCENARIO(huge_pages_are_for_large_zones_only))
