// REQUIRES: native
// RUN: env PALLOC_OPTIONS=sweep_percent=0 %cases --build=-O2 -- %palloc_cc -pthread %s
#include "held.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>

/* Any read makes an anonymous page resident. Under userfaultfd it would wait for the program. */
static void expect_untouched_by_sweeps(void *pages, size_t size) {
  EXPECT(!madvise(unknown(pages), size, MADV_DONTNEED));
  EXPECT(!any_comes_back(NULL, 0, 1000, 20 * MIB));
  unsigned char resident[256];
  EXPECT(!mincore(pages, size, resident));
  for (size_t i = 0; i < size / getpagesize(); i++)
    EXPECT(!(resident[i] & 1));
}

static void *map(size_t size, int flags, int fd) {
  void *p = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, fd, 0);
  EXPECT(p != MAP_FAILED);
  return p;
}

static void *try_each_kind(void *unused) {
  static _Alignas(64 * KIB) char global[64 * KIB];
  size_t page = getpagesize();
  expect_untouched_by_sweeps(aligned_alloc(page, 4 * page), 3 * page);
  expect_untouched_by_sweeps((void *)((uintptr_t)(bytes(3 * page) + page) & -page), page);
  expect_untouched_by_sweeps(global, page);
  expect_untouched_by_sweeps(map(page, MAP_PRIVATE | MAP_ANONYMOUS, -1), page);
  expect_untouched_by_sweeps(map(MIB, MAP_SHARED | MAP_ANONYMOUS, -1), MIB);
  return unused;
}

CLEAN(by_a_lone_thread) { try_each_kind(NULL); }

CLEAN(by_one_of_two) {
  pthread_t thread;
  EXPECT(!pthread_create(&thread, NULL, try_each_kind, NULL) && !pthread_join(thread, NULL));
}

/* It stands for a device too. */
CLEAN(a_file_is_not_read_even_where_anonymous_memory_was) {
  int file = memfd_create("table", 0);
  EXPECT(!ftruncate(file, MIB));
  char *area = map(3 * MIB, MAP_PRIVATE | MAP_ANONYMOUS, -1);
  EXPECT(mmap(area + MIB, MIB, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) ==
         area + MIB);
  EXPECT(comes_back(dangle((char **)(area + MIB), 200, 0), 200));
  EXPECT(!comes_back(dangle((char **)(area + MIB) - 1, 200, 0), 200));
  EXPECT(!comes_back(dangle((char **)(area + 2 * MIB), 200, 0), 200));
}

/* If it counted as work, sweeps would wait for hundreds of MiB. */
CLEAN(a_vast_reservation_delays_no_sweep) {
  void *p = mmap(NULL, (size_t)1 << 40, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(p != MAP_FAILED);
  EXPECT(!any_comes_back(NULL, 0, 1000, 200 * MIB));
  EXPECT(peak_mib() < 32);
}

/* One search crosses them all, and stops at the page that has been written. */
CLEAN(a_pointer_is_seen_among_many_reservations) {
  char *areas[200];
  for (int i = 0; i < 200; i++)
    areas[i] = map(512 * MIB, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1);
  EXPECT(!comes_back(dangle((char **)(areas[100] + 300 * MIB), 200, 0), 200));
}
