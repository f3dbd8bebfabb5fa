// The stubs read the shadow themselves. On seeded patterns of poison, in each region and at each
// width, an access is reported if and only if __asan_region_is_poisoned says so.
// REQUIRES: native
// RUN: %palloc_cc -O2 %s -o %t && env PALLOC_OPTIONS=symbolize=0 %t
#include <assert.h>
#include <sanitizer/asan_interface.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIZE = 8192, STRETCH = 128, PATTERNS = 6, REPORTED = 42 };

#define DEFINE_READS(width)                                                                        \
  typedef char piece_##width __attribute__((vector_size(width), aligned(1)));                      \
  __attribute__((noinline)) static void once_##width(char *pool, long at, long times) {            \
    *(volatile piece_##width *)(pool + at);                                                        \
  }                                                                                                \
  __attribute__((noinline)) static void often_##width(char *pool, long at, long times) {           \
    for (volatile long moved = at; times > 0; times--)                                             \
      *(volatile piece_##width *)(pool + moved);                                                   \
  }

DEFINE_READS(1)
DEFINE_READS(4)
DEFINE_READS(16)

static const struct {
  void (*read)(char *pool, long at, long times);
  size_t width;
} ways[] = {{once_1, 1}, {often_1, 1}, {once_4, 4}, {often_4, 4}, {once_16, 16}, {often_16, 16}};

static void leave(void) { _exit(REPORTED); }

static void require_report(size_t way, char *pool, long at) {
  int status;
  if (fork() == 0) {
    close(STDERR_FILENO);
    __sanitizer_set_death_callback(leave);
    ways[way].read(pool, at, 2);
    _exit(0);
  }
  assert(wait(&status) > 0 && WIFEXITED(status) && WEXITSTATUS(status) == REPORTED);
}

// The stretch lies across a multiple of 4096. Reports are slow, so only those at an edge are tried.
static void try_patterns(char *pool) {
  long start = (long)(-((uintptr_t)pool + STRETCH) % 4096) + STRETCH / 2;
  for (int pattern = 0; pattern < PATTERNS; pattern++) {
    __asan_poison_memory_region(pool + start, STRETCH);
    for (int hole = 0; hole < 3; hole++)
      __asan_unpoison_memory_region(pool + start + rand() % STRETCH, (size_t)rand() % 40);
    for (size_t way = 0; way < sizeof ways / sizeof *ways; way++) {
      for (long at = start - 16, last_good = 0; at < start + STRETCH; at++) {
        if (!__asan_region_is_poisoned(pool + at, ways[way].width))
          ways[way].read(pool, last_good = at, 2);
        else if (at == last_good + 1)
          require_report(way, pool, at);
      }
    }
  }
  __asan_unpoison_memory_region(pool, SIZE);
}

static char global[SIZE];

int main(void) {
  char local[SIZE], *heap = malloc(SIZE - 3);
  srand(1);
  try_patterns(heap);
  require_report(2, heap, SIZE - 6);
  require_report(3, heap, SIZE - 6);
  require_report(3, heap, -1);
  try_patterns(malloc(40 << 20));
  try_patterns(local);
  try_patterns(global);
  try_patterns(mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
}
