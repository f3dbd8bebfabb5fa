// One thread paints on demand while another frees, shrinks, annotates or poisons the same object.
// Once both are done, no entry vouches for too much.
// RUN: %cc %s %insides -o %t && %run %t
#include "Inputs/oracle.h"

#include <pthread.h>

enum { ROUNDS = 3000 };

static pthread_barrier_t barrier;
static uintptr_t target; /* 0 once the round is over */

static void *paint_on_and_on(void *unused) {
  for (int round = 0; round < ROUNDS; round++) {
    pthread_barrier_wait(&barrier);
    for (uintptr_t p, left = 200; left && (p = load_acquire(target)); left--)
      palloc_repaint(p);
    pthread_barrier_wait(&barrier);
  }
  return unused;
}

/* Returns what is left to free. */
static void *take_room(char *p, size_t size, size_t cut) {
  switch (below(4)) {
  case 0:
    doing = "a free";
    free(p);
    return NULL;
  case 1:
    doing = "a realloc";
    return realloc(p, cut + 1);
  case 2:
    doing = "an annotation";
    __sanitizer_annotate_contiguous_container(p, p + size, p + size, p + cut);
    return p;
  default:
    doing = "poison";
    __asan_poison_memory_region(p + cut, smaller(size - cut, 64));
    return p;
  }
}

int main(void) {
  if (!start_table())
    return 0;
  pthread_t painter;
  pthread_barrier_init(&barrier, NULL, 2);
  pthread_create(&painter, NULL, paint_on_and_on, NULL);
  for (int round = 0; round < ROUNDS; round++) {
    size_t size = 64 + below(below(2) ? 2000 : 30000), cut = size - 1 - below(size / 3);
    char *p = malloc(size);
    uintptr_t base = (uintptr_t)p;
    store_release(target, base + cut);
    pthread_barrier_wait(&barrier);
    /* Gives the painter a chance to start, but does not depend on a second core. */
    for (int spins = 0; spins < 50000 && cut > PAINTED_HEAD && !entry_at(base + cut); spins++)
      continue;
    p = take_room(p, size, cut);
    store_release(target, 0);
    pthread_barrier_wait(&barrier);
    require_sound(base, base + size + PALLOC_TRAILER_SIZE);
    free(p);
  }
  pthread_join(painter, NULL);
}
