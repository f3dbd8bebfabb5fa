// Each thread first frees a neighbour of the others' objects, as in the cache-scratch load.
// RUN: %cc %flags %s %link_palloc2 -o %t && %run %t
#include "../malloc/Inputs/test.h"

enum { THREADS = 4, EACH = 500, LINE = 64 };

static struct object {
  uintptr_t first_line, last_line;
  uintptr_t thread;
} objects[THREADS * EACH];

static void *gifts[THREADS][EACH];
static pthread_barrier_t barrier;

static size_t size_of(int i) { return 1 + i * i % 700; }

static void *work(void *argument) {
  uintptr_t thread = (uintptr_t)argument;
  for (int i = 0; i < EACH; i++) {
    free(gifts[thread][i]);
    uintptr_t p = (uintptr_t)malloc(size_of(i));
    objects[thread * EACH + i] = (struct object){p / LINE, (p + size_of(i) - 1) / LINE, thread};
  }
  pthread_barrier_wait(&barrier);
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  pthread_barrier_init(&barrier, NULL, THREADS);
  for (int i = 0; i < EACH; i++)
    for (int thread = 0; thread < THREADS; thread++)
      gifts[thread][i] = malloc(size_of(i));
  for (uintptr_t thread = 0; thread < THREADS; thread++)
    threads[thread] = start_thread(work, (void *)thread);
  for (int thread = 0; thread < THREADS; thread++)
    pthread_join(threads[thread], NULL);
  for (const struct object *a = objects; a < objects + COUNT_OF(objects); a++)
    for (const struct object *b = objects; b < a; b++)
      REQUIRE(a->thread == b->thread || a->last_line < b->first_line ||
              b->last_line < a->first_line);
}
