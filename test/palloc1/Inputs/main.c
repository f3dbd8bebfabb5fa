/* Runs one inside-view test, and injects faults through the linker's --wrap.
 * usage: PROGRAM TEST [SEED COUNT [skip-a-run|skip-the-tree]] */
#include "test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WATCHDOG_SECONDS = 300 };

enum sabotage sabotage;
long maps_until_failure = -1;
void (*before_next_unmap)(void);
_Thread_local unsigned long page_searches;

void fail(const char *file, int line, const char *what) {
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
  _exit(1);
}

uint32_t __real_palloc1_bitmap_find(struct bitmap *map, uint32_t count);
uint32_t __wrap_palloc1_bitmap_find(struct bitmap *map, uint32_t count) {
  page_searches++;
  uint32_t lowest = __real_palloc1_bitmap_find(map, count);
  if (sabotage != SABOTAGE_SKIP_A_RUN || lowest == NO_WORD)
    return lowest;
  bool fits_higher = lowest + count < PAGE_WORDS && !word_is_used(map, lowest + count);
  return lowest + fits_higher;
}

struct page_record *__real_palloc1_tree_find_room(const struct thread_record *heap, uint32_t words);
struct page_record *__wrap_palloc1_tree_find_room(const struct thread_record *heap,
                                                  uint32_t words) {
  return sabotage == SABOTAGE_SKIP_THE_TREE ? NULL : __real_palloc1_tree_find_room(heap, words);
}

static bool map_fails(void) {
  if (maps_until_failure > 0) {
    maps_until_failure--;
    return false;
  }
  return maps_until_failure == 0;
}

/* ThreadSanitizer does not see raw system calls, so it would take a reused address for the memory
 * that another thread has unmapped. It forgets what libc's mmap covers. */
static void *as_new(void *memory, size_t size) {
#ifdef UNDER_THREAD_SANITIZER
  if (memory)
    return mmap(memory, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
                0);
#endif
  (void)size;
  return memory;
}

void *__real_os_map_in_cluster(size_t size, enum os_cluster cluster);
void *__wrap_os_map_in_cluster(size_t size, enum os_cluster cluster) {
  return map_fails() ? NULL : as_new(__real_os_map_in_cluster(size, cluster), size);
}

void *__real_os_map_aligned(size_t size, size_t alignment);
void *__wrap_os_map_aligned(size_t size, size_t alignment) {
  return map_fails() ? NULL : as_new(__real_os_map_aligned(size, alignment), size);
}

bool __real_os_unmap(void *memory, size_t size);
bool __wrap_os_unmap(void *memory, size_t size) {
  void (*interruption)(void) = before_next_unmap;
  if (interruption) {
    before_next_unmap = NULL;
    interruption();
  }
  return __real_os_unmap(memory, size);
}

static const struct {
  const char *name;
  test_function *run;
} tests[] = {
    {"model", test_model},
    {"stress", test_stress},
    {"misuse", test_misuse},
    {"large-runs", test_large_runs},
    {"freebird", test_freebird},
    {"retained-limit", test_retained_limit},
    {"owner-order", test_owner_order},
    {"thread-records", test_thread_records},
    {"linear-fill", test_linear_fill},
    {"failing-maps", test_failing_maps},
    {"margins", test_margins},
    {"freeze", test_freeze},
    {"bias", test_bias},
};

int main(int argc, char **argv) {
  REQUIRE(argc > 1);
  alarm(WATCHDOG_SECONDS);
  if (argc > 4)
    sabotage = strcmp(argv[4], "skip-a-run") ? SABOTAGE_SKIP_THE_TREE : SABOTAGE_SKIP_A_RUN;
  for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
    if (strcmp(argv[1], tests[i].name) != 0)
      continue;
    tests[i].run(argc > 3 ? strtoul(argv[2], NULL, 0) : 0,
                 argc > 3 ? (unsigned)strtoul(argv[3], NULL, 0) : 0);
    validate_heap(true);
    return 0;
  }
  fail(__FILE__, __LINE__, "no such test");
}
