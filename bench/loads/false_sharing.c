/* Cache-thrash and cache-scratch: threads write to small objects of their own, which is slow if
 * the heap put two of them in one cache line. In cache-scratch each thread first frees a neighbour
 * of the other threads' objects, which tempts the heap to hand that place back to it.
 * usage: false_sharing PERCENT THREADS thrash|scratch OBJECTS */
#include "load.h"

#include <string.h>

enum { OBJECT_SIZE = 8, PASSES_PER_OBJECT = 2000 };

static long objects_each;
static unsigned char *
    *gifts; /* from the main thread, one for each worker; null entries in thrash */

static uint64_t work(long index) {
  free(gifts[index]);
  uint64_t checksum = 0;
  for (long i = 0; i < objects_each; i++) {
    unsigned char *object = allocated(malloc(OBJECT_SIZE));
    memset(object, (int)(i & 0xff), OBJECT_SIZE);
    volatile unsigned char *bytes = object;
    for (int pass = 0; pass < PASSES_PER_OBJECT; pass++)
      for (int byte = 0; byte < OBJECT_SIZE; byte++)
        bytes[byte]++;
    checksum += retire_object(object);
  }
  return checksum;
}

int main(int argc, char **argv) {
  long threads = positive_argument(argc, argv, 2);
  long objects = scaled(positive_argument(argc, argv, 4), positive_argument(argc, argv, 1));
  objects_each = share_of(objects, threads);
  gifts = allocated(calloc((size_t)threads, sizeof *gifts));
  if (strcmp(argv[3], "scratch") == 0)
    for (long i = 0; i < threads; i++)
      gifts[i] = new_object(OBJECT_SIZE, 0);
  print_checksum(argv[3], run_workers(threads, work));
  free(gifts);
  return 0;
}
