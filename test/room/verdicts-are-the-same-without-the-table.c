// Misaligned reads at every offset near both ends of an object, between live neighbours, are
// reported exactly when they leave it, whether or not the room table filters them.
// REQUIRES: pass, native
// RUN: %palloc_cc -O2 --palloc-room-table=on %s -o %t && env PALLOC_OPTIONS=symbolize=0 %t
// RUN: %palloc_cc -O2 --palloc-room-table=off %s -o %t && env PALLOC_OPTIONS=symbolize=0 %t
// RUN: %palloc_cc -O0 --palloc-room-table=on %s -o %t && env PALLOC_OPTIONS=symbolize=0 %t
#include <assert.h>
#include <sanitizer/asan_interface.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NEAR = 48, REPORTED = 42 };

// Each claims an alignment that the root need not have.
#define WAYS(each)                                                                                 \
  each(back, uint32_t, -12) each(first, uint64_t, 0) each(field, uint16_t, 22)                     \
      each(far, uint64_t, 160)

#define DEFINE(name, type, offset)                                                                 \
  __attribute__((noinline, weak)) void name(char *root) {                                          \
    *(volatile __typeof__(type) *)(root + (offset));                                               \
  }
WAYS(DEFINE)

#define DESCRIBE(name, type, offset) {name, sizeof(type), offset},
static const struct way {
  void (*read)(char *root);
  long width, offset;
} ways[] = {WAYS(DESCRIBE)};

static void leave(void) { _exit(REPORTED); }

static void require_report(const struct way *way, char *root) {
  int status;
  if (fork() == 0) {
    close(STDERR_FILENO);
    __sanitizer_set_death_callback(leave);
    way->read(root);
    _exit(0);
  }
  assert(wait(&status) > 0 && WIFEXITED(status) && WEXITSTATUS(status) == REPORTED);
}

// Reports are slow, so only the reads that are one byte too far are tried. The good ones go first,
// and leave whatever paint they can.
static void try_ends(char *p, long size, const struct way *way) {
  for (long at = 0; at + way->width <= size; at++)
    if ((at < NEAR || at > size - NEAR) && at >= way->offset && at - way->offset <= size)
      way->read(p + (at - way->offset));
  long roots[] = {-1 - way->offset, size - way->width + 1 - way->offset};
  for (int i = 0; i < 2; i++)
    if (roots[i] >= 0 && roots[i] <= size)
      require_report(way, p + roots[i]);
}

int main(void) {
  static const long sizes[] = {8, 13, 24, 40, 47, 130, 184, 203, 1030, 5003, 70001, 40 << 20};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
    char *volatile row[] = {malloc(sizes[i]), malloc(sizes[i]), malloc(sizes[i])};
    for (size_t way = 0; way < sizeof ways / sizeof *ways; way++)
      try_ends(row[1], sizes[i], &ways[way]);
    for (int j = 0; j < 3; j++)
      free(row[j]);
    require_report(&ways[1], row[1] + ((sizes[i] - 8) & -8));
  }
}
