// A visitor of higher real-time priority that only spun or yielded would keep the owner from ever
// leaving. Here the owner leaves once it has seen the visitor asleep.
// REQUIRES: native
// RUN: %cc %flags %s %insides -o %t
// RUN: timeout 60 %t
#include "palloc2/fast_path.h"

#include "../malloc/Inputs/test.h"

static bool is_inside;

static bool main_thread_sleeps(void) {
  char text[512] = {0};
  int fd = open("/proc/self/stat", O_RDONLY);
  REQUIRE(read(fd, text, sizeof text - 1) > 0);
  close(fd);
  return strrchr(text, ')')[2] == 'S';
}

static void *stay_inside(void *unused) {
  free(malloc(1));
  struct thread_heap *heap = palloc2_my_heap;
  mark_busy(heap);
  store_release(is_inside, true);
  while (load_acquire(heap->gate) != GATE_CLOSED || !main_thread_sleeps())
    usleep(100);
  store_release(is_inside, false);
  mark_idle(heap);
  return unused;
}

int main(void) {
  start_thread(stay_inside, NULL);
  while (!load_acquire(is_inside))
    usleep(100);
  malloc_trim(0);
  REQUIRE(!load_acquire(is_inside));
}
