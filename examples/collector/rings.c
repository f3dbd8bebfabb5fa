/* Makes 200 MB of cyclic garbage and frees none of it. Build it with either heap:
 *
 *   cc -O2 -pthread rings.c collector.c mutators.c -lpalloc2 -o rings */
#include "collector.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

enum { RING_COUNT = 4000, RING_LENGTH = 100, PAYLOAD_SIZE = 484 };

struct node {
  struct node *next;
  struct node *previous;
  char payload[PAYLOAD_SIZE];
};

static struct node *new_node(void) {
  struct node *node = gc_malloc(sizeof *node);
  if (!node) {
    perror("gc_malloc");
    exit(EXIT_FAILURE);
  }
  return node;
}

static struct node *new_ring(void) {
  struct node *first = new_node();
  first->next = first->previous = first;
  for (int i = 1; i < RING_LENGTH; i++) {
    struct node *node = new_node();
    node->next = first;
    node->previous = first->previous;
    first->previous->next = node;
    first->previous = node;
  }
  return first;
}

int main(void) {
  if (gc_attach_thread() != 0)
    return EXIT_FAILURE;
  const struct node *kept = new_ring();
  for (int i = 1; i < RING_COUNT; i++)
    new_ring();

  int length = 1;
  for (const struct node *node = kept->next; node != kept; node = node->next)
    length++;
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  printf("the kept ring has %d nodes after %zu collections\npeak memory: %ld MiB\n", length,
         gc_statistics().collections, usage.ru_maxrss / 1024);
  gc_detach_thread();
  return EXIT_SUCCESS;
}
