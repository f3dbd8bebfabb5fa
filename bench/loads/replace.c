/* Replace: each thread keeps a set of small objects of mixed sizes, and replaces random members.
 * usage: replace PERCENT THREADS OBJECTS STEPS */
#include "load.h"

enum { MIN_SIZE = 8, MAX_SIZE = 256 };

static uint32_t objects_each;
static long steps_each;

static unsigned char *random_object(uint64_t *random) {
  uint32_t size = MIN_SIZE + random_below(random, MAX_SIZE - MIN_SIZE + 1);
  return new_object(size, (unsigned char)size);
}

static uint64_t work(long index) {
  unsigned char **objects = allocated(calloc(objects_each, sizeof *objects));
  uint64_t random = (uint64_t)index;
  uint64_t checksum = 0;
  for (uint32_t i = 0; i < objects_each; i++)
    objects[i] = random_object(&random);
  for (long step = 0; step < steps_each; step++) {
    unsigned char **member = &objects[random_below(&random, objects_each)];
    checksum += retire_object(*member);
    *member = random_object(&random);
  }
  for (uint32_t i = 0; i < objects_each; i++)
    checksum += retire_object(objects[i]);
  free(objects);
  return checksum;
}

int main(int argc, char **argv) {
  long threads = positive_argument(argc, argv, 2);
  objects_each = (uint32_t)share_of(positive_argument(argc, argv, 3), threads);
  long steps = scaled(positive_argument(argc, argv, 4), positive_argument(argc, argv, 1));
  steps_each = share_of(steps, threads);
  print_checksum("replace", run_workers(threads, work));
  return 0;
}
