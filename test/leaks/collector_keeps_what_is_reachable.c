// REQUIRES: pass, palloc1
// RUN: cd %srcdir/examples/collector
// RUN: %cc -O2 -pthread -I. -I%includedir %s collector.c mutators.c %link_palloc1 -o %t && %t
// RUN: %palloc_cc -O2 -g -pthread -I. %s collector.c mutators.c -o %t && %t
// LINT-FLAGS: -Iexamples/collector
#include "collector.h"

#include <assert.h>
#include <palloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

enum { THREADS = 4, STEPS = 30000, SLOTS = 64, LONG_LIST = 200000 };

struct node {
  struct node *next;
  uintptr_t stamp;
};

static char *volatile interior;
static char *volatile past_end;
static _Thread_local void *volatile in_tls;
static void *volatile *volatile in_malloc;

static __attribute__((noinline)) void make_roots(void) {
  interior = (char *)gc_malloc(1001) + 500;
  past_end = (char *)gc_malloc(1002) + 1002;
  in_tls = gc_malloc(1003);
  in_malloc = malloc(sizeof(void *));
  *in_malloc = gc_malloc(1004);
}

static __attribute__((noinline)) void make_cycles(void) {
  for (int i = 0; i < 1000; i++) {
    struct node *node = gc_malloc(sizeof *node);
    node->next = gc_malloc(sizeof *node);
    node->next->next = node;
  }
}

// Stamps tie each node to its successor, so one that is freed and reused shows.
static void *mutate(void *seed_argument) {
  unsigned seed = (unsigned)(uintptr_t)seed_argument;
  assert(gc_attach_thread() == 0);
  struct node *slots[SLOTS] = {NULL};
  for (int step = 0; step < STEPS; step++) {
    struct node *node = gc_malloc(sizeof *node + rand_r(&seed) % 400);
    node->next = step % 3 ? slots[rand_r(&seed) % SLOTS] : NULL;
    node->stamp = node->next ? node->next->stamp + 1 : 1000 * (uintptr_t)step + 1;
    slots[rand_r(&seed) % SLOTS] = node;
    for (; node->next; node = node->next)
      assert(palloc_object_base(node->next) && node->stamp == node->next->stamp + 1);
  }
  gc_detach_thread();
  return NULL;
}

static void mark_long_list(void) {
  struct node *list = NULL;
  for (int i = 0; i < LONG_LIST; i++) {
    struct node *node = gc_malloc(sizeof *node);
    node->next = list;
    list = node;
  }
  gc_collect();
  int length = 0;
  for (; palloc_object_base(list); list = list->next)
    length++;
  assert(length == LONG_LIST);
}

int main(void) {
  assert(gc_attach_thread() == 0);
  make_roots();
  make_cycles();
  gc_collect();
  assert(gc_statistics().objects < 50); // Stale words may keep a few.
  assert(!gc_malloc(SIZE_MAX));

  pthread_t threads[THREADS];
  for (uintptr_t i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, mutate, (void *)i);
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
  assert(gc_statistics().collections > 10);
  mark_long_list();

  assert(palloc_object_size(interior) == 1001 && palloc_object_size(past_end) == 1002);
  assert(palloc_object_size(in_tls) == 1003 && palloc_object_size(*in_malloc) == 1004);
}
