/* Mixed-size churn: a long-running program's heap. Most objects are small and most bytes are in
 * large ones; most objects die young; some are zeroed and some grow; and the popular sizes shift
 * from phase to phase, so memory freed in one size has to serve another.
 * usage: churn PERCENT THREADS OBJECTS STEPS */
#include "load.h"

#include <string.h>

enum { PHASES = 4, YOUNG_OBJECTS = 256, MAX_GROWN_SIZE = 1 << 20 };

struct entry {
  unsigned char *object;
  size_t size;
};

static uint32_t objects_each;
static long steps_each;

/* In thousandths: 800 up to 128 bytes, 160 up to 1 KiB, 38 up to 16 KiB, 2 up to 256 KiB. Within a
 * band, each doubling is equally likely. Later phases stretch the sizes by up to three quarters. */
static size_t random_size(uint64_t *random, long phase) {
  uint32_t band = random_below(random, 1000);
  uint32_t floor = band < 800   ? 8U << random_below(random, 4)
                   : band < 960 ? 128U << random_below(random, 3)
                   : band < 998 ? 1024U << random_below(random, 4)
                                : 16384U << random_below(random, 4);
  size_t size = floor + random_below(random, floor);
  return size + size * (size_t)phase / PHASES;
}

static uint64_t step(struct entry *entry, uint64_t *random, long phase) {
  uint32_t action = random_below(random, 100);
  if (entry->object && action < 5 && entry->size < MAX_GROWN_SIZE) {
    size_t size = entry->size + entry->size / 2;
    entry->object = allocated(realloc(entry->object, size));
    memset(entry->object + entry->size, 1, size - entry->size);
    entry->size = size;
    return entry->object[0];
  }
  uint64_t tag = entry->object ? retire_object(entry->object) : 0;
  entry->size = random_size(random, phase);
  if (action < 15) {
    entry->object = allocated(calloc(1, entry->size));
    use_object(entry->object, entry->size, (unsigned char)action);
    tag += entry->object[1]; /* still zero */
  } else {
    entry->object = new_object(entry->size, (unsigned char)action);
  }
  return tag;
}

static uint64_t work(long index) {
  uint32_t count = objects_each + YOUNG_OBJECTS;
  struct entry *entries = allocated(calloc(count, sizeof *entries));
  uint64_t random = (uint64_t)index;
  uint64_t checksum = 0;
  for (long phase = 0; phase < PHASES; phase++) {
    for (long i = 0; i < steps_each / PHASES; i++) {
      uint32_t among = random_below(&random, 4) == 0 ? count : YOUNG_OBJECTS;
      checksum += step(&entries[random_below(&random, among)], &random, phase);
    }
  }
  for (uint32_t i = 0; i < count; i++)
    if (entries[i].object)
      checksum += retire_object(entries[i].object);
  free(entries);
  return checksum;
}

int main(int argc, char **argv) {
  long threads = positive_argument(argc, argv, 2);
  objects_each = (uint32_t)share_of(positive_argument(argc, argv, 3), threads);
  long steps = scaled(positive_argument(argc, argv, 4), positive_argument(argc, argv, 1));
  steps_each = share_of(steps, threads);
  print_checksum("churn", run_workers(threads, work));
  return 0;
}
