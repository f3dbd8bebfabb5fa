/* The cost of an operation as the heap grows: fill it, then replace random objects. "touch" visits
 * random objects in a dependent chain with no heap call, which is the price of the cache misses.
 * usage: scaling PERCENT THREADS OBJECTS */
#include "load.h"

enum { MIN_SIZE = 16, SIZE_RANGE = 112, OPERATIONS = 300000 };

static unsigned char *new_small_object(uint64_t *random) {
  size_t size = MIN_SIZE + random_below(random, SIZE_RANGE);
  return new_object(size, (unsigned char)size);
}

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  uint32_t count = (uint32_t)scaled(positive_argument(argc, argv, 3), percent);
  long operations = scaled(OPERATIONS, percent);
  unsigned char **objects = allocated(calloc(count, sizeof *objects));
  uint64_t random = 0;
  uint64_t checksum = 0;

  double start = nanoseconds_now();
  for (uint32_t i = 0; i < count; i++)
    objects[i] = new_small_object(&random);
  print_nanoseconds_each("fill_ns", start, count);

  start = nanoseconds_now();
  for (long i = 0; i < operations; i++) {
    uint32_t victim = random_below(&random, count);
    checksum += retire_object(objects[victim]);
    objects[victim] = new_small_object(&random);
  }
  print_nanoseconds_each("replace_ns", start, operations);

  start = nanoseconds_now();
  for (long i = 0; i < operations; i++)
    random += objects[random_below(&random, count)][0];
  print_nanoseconds_each("touch_ns", start, operations);

  for (uint32_t i = 0; i < count; i++)
    checksum += retire_object(objects[i]);
  free(objects);
  print_checksum("scaling", mix(checksum, random));
  return 0;
}
