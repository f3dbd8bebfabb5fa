/* A search tree in a pool that poisons a gap after each node under -fsanitize=address.
 * usage: annotated_pool PERCENT */
#include "../workload.h"

#include <sanitizer/asan_interface.h>

enum { KEYS = 16384, INSERTIONS = 20000, TREES = 500, GAP = 8 };

struct node {
  struct node *left, *right;
  uint32_t key, count;
};

static uint64_t count_keys(char *pool, uint64_t *random) {
  struct node *root = NULL;
  uint64_t sum = 0;
  for (int i = 0; i < INSERTIONS; i++) {
    uint32_t key = random_below(random, KEYS);
    struct node **link = &root;
    while (*link && (*link)->key != key)
      link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    if (!*link) {
      ASAN_UNPOISON_MEMORY_REGION(pool, sizeof **link);
      *link = (struct node *)pool;
      **link = (struct node){.key = key};
      pool += sizeof **link + GAP;
    }
    sum += ++(*link)->count;
  }
  return sum;
}

int main(int argc, char **argv) {
  const size_t size = KEYS * (sizeof(struct node) + GAP);
  char *pool = allocated(malloc(size));
  uint64_t random = 0;
  uint64_t checksum = 0;
  for (long left = scaled(TREES, positive_argument(argc, argv, 1)); left > 0; left--) {
    ASAN_POISON_MEMORY_REGION(pool, size);
    checksum = mix(checksum, count_keys(pool, &random));
  }
  free(pool);
  print_checksum("pool", checksum);
  return 0;
}
