// REQUIRES: native
// RUN: %build_both
// RUN: %run_both
#include "Inputs/test.h"

enum { COUNT = 20000, SIZE = 200, ROUNDS = 40 };

static void *objects[COUNT];
static pthread_barrier_t turn;

static void *fill(void *unused) {
  for (int i = 0; i < COUNT; i++)
    objects[i] = new_filled(SIZE, 1);
  return unused;
}

static void free_every(int step) {
  for (int i = 0; i < COUNT; i += step)
    free(objects[i]);
}

static void *consume(void *unused) {
  for (int round = 0; round < ROUNDS; round++) {
    pthread_barrier_wait(&turn);
    free_every(1);
    pthread_barrier_wait(&turn);
  }
  return unused;
}

static void producer_reuses_what_consumer_frees(void) {
  pthread_barrier_init(&turn, NULL, 2);
  start_thread(consume, NULL);
  for (int round = 0; round < ROUNDS; round++) {
    fill(NULL);
    pthread_barrier_wait(&turn);
    pthread_barrier_wait(&turn);
  }
  REQUIRE(status_bytes("VmHWM:") < 4 * COUNT * SIZE);
}

static void dead_threads_memory_is_reused(void) {
  for (int round = 0; round < ROUNDS; round++) {
    run_thread(fill, NULL);
    free_every(1);
  }
  REQUIRE(status_bytes("VmHWM:") < 4 * COUNT * SIZE);
}

static void sizes_share_memory_over_time(void) {
  const size_t phase = 8 * MIB;
  for (size_t size = 512; size <= 256 * KIB; size = size * 5 / 2) {
    for (size_t i = 0; i < phase / size; i++)
      objects[i] = new_filled(size, 1);
    for (size_t i = 0; i < phase / size; i++)
      free(objects[i]);
  }
  REQUIRE(status_bytes("VmHWM:") < 3 * phase);
}

static void steady_cycle_stops_faulting(void) {
  long faults = 0;
  for (int round = 0; round < 20; round++) {
    if (round == 3)
      faults = page_faults();
    fill(NULL);
    free_every(1);
  }
  REQUIRE(page_faults() - faults < COUNT * SIZE / 4096);
}

static void big_calloc_touches_nothing(void) {
  size_t before = resident_bytes();
  for (size_t size = MIB; size <= 1024 * MIB; size *= 4)
    REQUIRE(calloc(size, 1));
  REQUIRE(resident_bytes() - before < MIB);
}

/* A copy would make the untouched middle resident. */
static void huge_object_grows_without_copying(void) {
  size_t size = 64 * MIB;
  char *p = malloc(size);
  for (p[0] = 1; size < 1024 * MIB; size *= 2) {
    p[size - 1] = 2;
    REQUIRE(malloc(40 * MIB)); /* gets in its way */
    REQUIRE((p = realloc(p, 2 * size)) && p[0] == 1 && p[size - 1] == 2);
  }
  REQUIRE(status_bytes("VmHWM:") < 32 * MIB);
}

SCENARIOS(SCENARIO(producer_reuses_what_consumer_frees), SCENARIO(dead_threads_memory_is_reused),
          SCENARIO(sizes_share_memory_over_time), SCENARIO(steady_cycle_stops_faulting),
          SCENARIO(big_calloc_touches_nothing), SCENARIO(huge_object_grows_without_copying))
