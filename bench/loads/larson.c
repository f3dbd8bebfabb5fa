/* Larson: a server's sessions. Each lane replaces random objects of its table with objects of
 * random sizes. Its thread then exits, and a new one inherits the table and frees what is in it.
 * usage: larson PERCENT THREADS MIN_SIZE MAX_SIZE OBJECTS_PER_LANE REPLACEMENTS */
#include "load.h"

/* A thread lives long enough to replace its table this many times over. */
enum { TURNOVERS_PER_THREAD = 20 };

struct lane {
  unsigned char **objects;
  uint64_t random;
  uint64_t checksum;
  long replacements_left;
};

static uint32_t min_size, max_size, objects_per_lane;
static struct lane *lanes; /* each belongs to its lane's current thread */

static unsigned char *new_random_object(uint64_t *random) {
  size_t size = min_size + random_below(random, max_size - min_size + 1);
  return new_object(size, (unsigned char)size);
}

static void *serve(void *argument) {
  struct lane lane = *(struct lane *)argument; /* a copy, since lanes share cache lines */
  long lifetime = (long)objects_per_lane * TURNOVERS_PER_THREAD;
  for (; lifetime > 0 && lane.replacements_left > 0; lifetime--, lane.replacements_left--) {
    uint32_t victim = random_below(&lane.random, objects_per_lane);
    lane.checksum += retire_object(lane.objects[victim]);
    lane.objects[victim] = new_random_object(&lane.random);
  }
  *(struct lane *)argument = lane;
  return NULL;
}

static uint64_t run_lane(long index) {
  struct lane *lane = &lanes[index];
  while (lane->replacements_left > 0) {
    pthread_t thread;
    require(pthread_create(&thread, NULL, serve, lane) == 0, "new thread");
    pthread_join(thread, NULL);
  }
  return lane->checksum;
}

int main(int argc, char **argv) {
  long threads = positive_argument(argc, argv, 2);
  min_size = (uint32_t)positive_argument(argc, argv, 3);
  max_size = (uint32_t)positive_argument(argc, argv, 4);
  objects_per_lane = (uint32_t)positive_argument(argc, argv, 5);
  long replacements = scaled(positive_argument(argc, argv, 6), positive_argument(argc, argv, 1));

  lanes = allocated(calloc((size_t)threads, sizeof *lanes));
  for (long i = 0; i < threads; i++) {
    lanes[i].objects = allocated(calloc(objects_per_lane, sizeof *lanes[i].objects));
    lanes[i].random = (uint64_t)i;
    lanes[i].replacements_left = share_of(replacements, threads);
    for (uint32_t j = 0; j < objects_per_lane; j++)
      lanes[i].objects[j] = new_random_object(&lanes[i].random);
  }
  uint64_t checksum = run_workers(threads, run_lane);
  for (long i = 0; i < threads; i++) {
    for (uint32_t j = 0; j < objects_per_lane; j++)
      checksum += retire_object(lanes[i].objects[j]);
    free(lanes[i].objects);
  }
  free(lanes);
  print_checksum("larson", checksum);
  return 0;
}
