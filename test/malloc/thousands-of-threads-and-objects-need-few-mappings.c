// REQUIRES: native
// RUN: %build_both
// RUN: %run_both
// RUN: %if pass %{ %palloc_cc %flags %s -o %t && %t threads_started_in_turn %}
#include "Inputs/test.h"

enum { THREADS = 2000, OBJECTS = 20000 };

static pthread_barrier_t barrier;
static void *objects[OBJECTS];

static int count_mappings(void) {
  int lines = 0;
  FILE *maps = fopen("/proc/self/maps", "r");
  for (int c; (c = getc(maps)) != EOF;)
    lines += c == '\n';
  fclose(maps);
  return lines;
}

static void *swap_with_neighbour(void *argument) {
  uintptr_t index = (uintptr_t)argument;
  objects[index] = new_filled(100, (int)index);
  pthread_barrier_wait(&barrier);
  uintptr_t next = (index + 1) % THREADS;
  REQUIRE(is_filled(objects[next], (int)next, 100));
  free(objects[next]);
  return NULL;
}

static void many_threads(void) {
  static pthread_t threads[THREADS];
  pthread_barrier_init(&barrier, NULL, THREADS);
  for (uintptr_t i = 0; i < THREADS; i++)
    threads[i] = start_thread(swap_with_neighbour, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  REQUIRE(count_mappings() < 2 * THREADS);
}

static void *allocate_and_wait(void *unused) {
  char name[32];
  snprintf(name, sizeof name, "%p", unused);
  REQUIRE(strdup(name));
  pthread_barrier_wait(&barrier);
  pause();
  return NULL;
}

/* Whatever is mapped for one thread would lie between its stack and the next one's. */
static void threads_started_in_turn(void) {
  enum { COUNT = 300, STACK_AND_GUARD = 2 };
  pthread_barrier_init(&barrier, NULL, 2);
  int before = count_mappings();
  for (int i = 0; i < COUNT; i++) {
    pthread_t thread;
    REQUIRE(pthread_create(&thread, NULL, allocate_and_wait, NULL) == 0);
    pthread_barrier_wait(&barrier);
  }
  REQUIRE(count_mappings() - before < STACK_AND_GUARD * COUNT + COUNT / 5);
}

static void every_other_large_object_freed(void) {
  for (int i = 0; i < OBJECTS; i++)
    REQUIRE(objects[i] = malloc(140 * KIB));
  for (int i = 0; i < OBJECTS; i += 2)
    free(objects[i]);
  malloc_trim(0);
  REQUIRE(count_mappings() < OBJECTS / 20);
}

SCENARIOS(SCENARIO(many_threads), SCENARIO(threads_started_in_turn),
          SCENARIO(every_other_large_object_freed))
