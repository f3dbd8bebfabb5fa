// RUN: %cc -O1 -c %S/Inputs/tableless.c -o %t.parts.o
// RUN: %cases --build=-O1 '--build=-O1 -static' -- %palloc_cc %s %t.parts.o
#include "cases.h"

#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <sys/mman.h>
#include <ucontext.h>

#define POISONED REACHED "use-after-poison"

enum { SIZE = 1 << 16 };

void visit_parts(void (*visit)(char *part, long size));

static char *map_at(void *place, size_t size, int flags) {
  char *pages =
      mmap(place, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  EXPECT(pages != MAP_FAILED);
  return pages;
}

static char *poisoned_pages(size_t size) {
  char *pages = map_at(NULL, size, 0);
  __asan_poison_memory_region(pages, size);
  return pages;
}

static inline __attribute__((always_inline)) void use_and_poison(void) {
  char line[64];
  use_whole(line, sizeof line);
  __asan_poison_memory_region(line + 8, sizeof line - 8);
}

CLEAN(with_a_scope_in_a_function_that_calls_setjmp) {
  static jmp_buf unused;
  EXPECT(!setjmp(unused));
  for (long round = number(2); round; round--)
    use_and_poison();
}

REPORTS(only_under_a_new_mapping, POISONED) {
  char *pages = poisoned_pages(3 * SIZE);
  use_whole(map_at(pages + SIZE, SIZE, MAP_FIXED), SIZE);
  EXPECT(__asan_address_is_poisoned(pages + SIZE - 1));
  reached();
  write_at(pages, 2 * SIZE);
}

REPORTS(not_for_a_mapping_that_fails, POISONED) {
  char *pages = poisoned_pages(SIZE);
  EXPECT(mmap(pages, SIZE, PROT_READ, MAP_PRIVATE | MAP_FIXED, -1, 0) == MAP_FAILED);
  reached();
  write_at(pages, 0);
}

CLEAN(under_a_mapping_that_is_moved_there) {
  char *pages = poisoned_pages(SIZE);
  EXPECT(mremap(map_at(NULL, SIZE, 0), SIZE, SIZE, MREMAP_MAYMOVE | MREMAP_FIXED, pages) == pages);
  use_whole(pages, SIZE);
}

CLEAN(under_a_mapping_in_a_heap_object) {
  char *pages = aligned_alloc(SIZE, SIZE);
  __asan_poison_memory_region(pages, SIZE);
  use_whole(map_at(pages, SIZE, MAP_FIXED), SIZE);
}

static _Thread_local _Alignas(16) char scratch[256];
static pthread_key_t late_key;

static void poison_scratch(void *unused) { __asan_poison_memory_region(scratch, sizeof scratch); }

static void *use_scratch(void *unused) {
  use_whole(scratch, sizeof scratch);
  poison_scratch(NULL);
  EXPECT(__asan_address_is_poisoned(scratch));
  pthread_setspecific(late_key, scratch);
  return NULL;
}

CLEAN(with_its_thread) {
  pthread_key_create(&late_key, poison_scratch);
  for (int i = 0; i < 3; i++) {
    pthread_t thread;
    EXPECT(pthread_create(&thread, NULL, use_scratch, NULL) == 0);
    pthread_join(thread, NULL);
  }
}

NOINLINE static void leave_poisoned_variable(void) {
  char pool[8192];
  __asan_poison_memory_region(pool, sizeof pool);
  EXPECT(__asan_address_is_poisoned(pool + 100));
}

static void use_part(char *part, long size) {
  write_at(part, 0);
  EXPECT(!__asan_region_is_poisoned(part, size));
  __asan_poison_memory_region(part + 4, 4);
  EXPECT(__asan_region_is_poisoned(part, size) == part + 4);
  __asan_unpoison_memory_region(part, 8);
}

static void reuse_variable(void) {
  leave_poisoned_variable();
  visit_parts(use_part);
}

CLEAN(with_its_variable) {
  poisoned_pages(SIZE);
  reuse_variable();
}

CLEAN(with_its_variable_on_a_stack_in_the_heap) {
  static ucontext_t home, fiber;
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = bytes(SIZE), .ss_size = SIZE};
  fiber.uc_link = &home;
  makecontext(&fiber, reuse_variable, 0);
  swapcontext(&home, &fiber);
}
