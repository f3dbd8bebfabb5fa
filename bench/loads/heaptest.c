/* HeapTest: threads allocate an object, use it and free it at once, as with a temporary buffer.
 * usage: heaptest PERCENT THREADS SIZE PAIRS */
#include "load.h"

static size_t size;
static long pairs_each;

static uint64_t work(long index) {
  uint64_t checksum = 0;
  for (long i = 0; i < pairs_each; i++)
    checksum += retire_object(new_object(size, (unsigned char)(index + i)));
  return checksum;
}

int main(int argc, char **argv) {
  long threads = positive_argument(argc, argv, 2);
  size = (size_t)positive_argument(argc, argv, 3);
  long pairs = scaled(positive_argument(argc, argv, 4), positive_argument(argc, argv, 1));
  pairs_each = share_of(pairs, threads);
  print_checksum("heaptest", run_workers(threads, work));
  return 0;
}
