/* Qhull: Delaunay triangulations in three dimensions, and convex hulls in five.
 * usage: qhull PERCENT */
#include "../workload.h"

/* The sources are fetched when the benchmark runs, so the linter may not have them. */
#if __has_include(<libqhull_r/libqhull_r.h>)
#include <libqhull_r/libqhull_r.h>

enum { ROUNDS = 20, DELAUNAY_POINTS = 2500, HULL_POINTS = 600 };

static uint64_t random_state;

static uint64_t mix_hull(uint64_t checksum, char *command, int dimensions, int count) {
  coordT *points = allocated(malloc(sizeof *points * (size_t)(dimensions * count)));
  for (int i = 0; i < dimensions * count; i++)
    points[i] = random_fraction(&random_state);
  qhT *qh = allocated(malloc(sizeof *qh));
  qh_zero(qh, stderr);
  require(qh_new_qhull(qh, dimensions, count, points, False, command, NULL, stderr) == 0, command);
  checksum = mix(mix(checksum, (uint64_t)qh->num_facets), (uint64_t)qh->num_vertices);

  int objects_left = 0, bytes_left = 0;
  qh_freeqhull(qh, !qh_ALL);
  qh_memfreeshort(qh, &objects_left, &bytes_left);
  require(objects_left == 0, "Qhull frees its memory");
  free(qh);
  free(points);
  return checksum;
}

int main(int argc, char **argv) {
  long rounds = scaled(ROUNDS, positive_argument(argc, argv, 1));
  uint64_t checksum = 0;
  for (long i = 0; i < rounds; i++) {
    checksum = mix_hull(checksum, "qhull d Qbb Qt", 3, DELAUNAY_POINTS);
    checksum = mix_hull(checksum, "qhull", 5, HULL_POINTS);
  }
  print_checksum("qhull", checksum);
  return 0;
}
#endif
