/* ThreadTest: independent threads allocate a batch of equal objects, then free it, repeatedly.
 * usage: threadtest PERCENT THREADS SIZE OBJECTS BATCHES */
#include "load.h"

static size_t size;
static long objects_each;
static long batches;

static uint64_t work(long index) {
  unsigned char **objects = allocated(calloc((size_t)objects_each, sizeof *objects));
  uint64_t checksum = 0;
  for (long batch = 0; batch < batches; batch++) {
    for (long i = 0; i < objects_each; i++)
      objects[i] = new_object(size, (unsigned char)(index + batch + i));
    for (long i = 0; i < objects_each; i++)
      checksum += retire_object(objects[i]);
  }
  free(objects);
  return checksum;
}

int main(int argc, char **argv) {
  long threads = positive_argument(argc, argv, 2);
  size = (size_t)positive_argument(argc, argv, 3);
  objects_each = share_of(positive_argument(argc, argv, 4), threads);
  batches = scaled(positive_argument(argc, argv, 5), positive_argument(argc, argv, 1));
  print_checksum("threadtest", run_workers(threads, work));
  return 0;
}
