// Nothing runs after the last free, so the memory has to be back by then.
// REQUIRES: native
// RUN: %build_both
// RUN: export PALLOC_OPTIONS=max_retained_mb=8
// RUN: %run_both
// RUN: %if pass %{ %palloc_cc %flags %s -o %t && %t threads_whose_objects_another_frees %}
#include "Inputs/test.h"

enum { THREADS = 40, EACH = 1300, SIZE = 1500 };

static void *objects[THREADS][EACH];
static pthread_barrier_t barrier;

static void require_little_resident(void) { REQUIRE(resident_bytes() < 40 * MIB); }

static void large_buffers_in_bursts(void) {
  enum { BUFFERS = 7 };
  for (int burst = 0; burst < 3; burst++) {
    for (int i = 0; i < BUFFERS; i++)
      objects[0][i] = new_filled(7 * MIB, 1);
    for (int i = 0; i < BUFFERS; i++)
      free(objects[0][i]);
  }
  require_little_resident();
}

static void *build(void *row) {
  for (int i = 0; i < EACH; i++)
    ((void **)row)[i] = new_filled(SIZE, 1);
  pthread_barrier_wait(&barrier);
  pause();
  return NULL;
}

static void start_threads(void *(*body)(void *)) {
  pthread_barrier_init(&barrier, NULL, THREADS + 1);
  for (int thread = 0; thread < THREADS; thread++)
    start_thread(body, objects[thread]);
  pthread_barrier_wait(&barrier);
}

static void threads_whose_objects_another_frees(void) {
  start_threads(build);
  for (int i = 0; i < EACH; i++)
    for (int thread = 0; thread < THREADS; thread++)
      free(objects[thread][i]);
  require_little_resident();
}

static void *use_a_buffer(void *unused) {
  free(malloc(1));
  pthread_barrier_wait(&barrier);
  void *buffer = new_filled(1500 * KIB, 1);
  pthread_barrier_wait(&barrier);
  free(buffer);
  pthread_barrier_wait(&barrier);
  pause();
  return unused;
}

static void threads_that_each_used_a_buffer(void) {
  start_threads(use_a_buffer);
  pthread_barrier_wait(&barrier);
  pthread_barrier_wait(&barrier);
  require_little_resident();
}

SCENARIOS(SCENARIO(large_buffers_in_bursts), SCENARIO(threads_whose_objects_another_frees),
          SCENARIO(threads_that_each_used_a_buffer))
