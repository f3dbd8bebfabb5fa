/* Sweep pause: the longest that a malloc or free takes while a large heap is live. The live objects
 * are small and half full of pointers to random others, which is the dearest kind to sweep.
 * usage: sweep_pause LIVE_MIB */
#include "../workload.h"

enum { LINKS = 3, SLOT_SIZE = 64, GARBAGE_SIZE = 4000, GARBAGE_FACTOR = 2 };

struct node {
  struct node *links[LINKS];
  uint64_t values[LINKS + 1];
};

int main(int argc, char **argv) {
  size_t live_bytes = (size_t)positive_argument(argc, argv, 1) << 20;
  uint32_t count = (uint32_t)(live_bytes / (SLOT_SIZE + sizeof(struct node *)));
  struct node **nodes = allocated(calloc(count, sizeof(struct node *)));
  uint64_t state = 1;
  for (uint32_t i = 0; i < count; i++) {
    nodes[i] = allocated(calloc(1, sizeof(struct node)));
    for (int link = 0; link < LINKS; link++)
      nodes[i]->links[link] = nodes[random_below(&state, i + 1)];
  }

  /* Some of the garbage is of the nodes' size, so that each of their pointers is looked up. */
  double longest = 0;
  for (size_t freed = 0; freed < GARBAGE_FACTOR * live_bytes; freed += GARBAGE_SIZE) {
    double start = nanoseconds_now();
    void *volatile garbage = allocated(malloc(GARBAGE_SIZE));
    free(garbage);
    garbage = allocated(malloc(sizeof(struct node)));
    free(garbage);
    double pause = nanoseconds_now() - start;
    longest = pause > longest ? pause : longest;
  }
  printf("longest pause: %.1f ms\n", longest / 1e6);
  for (uint32_t i = 0; i < count; i++)
    free(nodes[i]);
  free(nodes);
  return 0;
}
