// A container that is a whole heap object keeps its contents on the fast path. To everything but the
// checks, the object keeps its size.
// RUN: %cases --build=-O0 --build=-O2 -- %palloc_cc %s
#include "cases.h"

#include <malloc.h>
#include <palloc.h>
#include <sanitizer/allocator_interface.h>
#include <sanitizer/asan_interface.h>

#define SPARE "container-overflow"

static const size_t sizes[] = {1, 24, 45, 4096, 300001, 40 << 20};
#define FOR_EACH_SIZE(size)                                                                        \
  for (size_t i = 0, (size); i < sizeof sizes / sizeof *sizes && ((size) = sizes[i]); i++)

static void resize(char *start, size_t capacity, size_t old, size_t used) {
  __sanitizer_annotate_contiguous_container(start, start + capacity, start + old, start + used);
}

static char *container(size_t capacity, size_t used) {
  char *start = bytes(capacity);
  resize(start, capacity, capacity, used);
  return start;
}

struct bounds {
  uintptr_t base;
  char *const volatile *end;
};
struct bounds __palloc_lookup(const void *root);

NOINLINE PALLOC_UNCHECKED static char *end_for_filters(char *p) { return *__palloc_lookup(p).end; }

CLEAN(filters_pass_the_contents) {
  FOR_EACH_SIZE(size) {
    char *start = container(size, 0);
    EXPECT(end_for_filters(start) == start);
    resize(start, size, 0, size / 2);
    EXPECT(end_for_filters(start) == start + size / 2);
  }
}

static int find_size(void *base, size_t size, void *wanted) { return base == wanted ? size : 0; }

CLEAN(the_size_is_the_capacity) {
  FOR_EACH_SIZE(size) {
    char *start = container(size, size / 2);
    EXPECT(malloc_usable_size(start) == size && __sanitizer_get_allocated_size(start) == size);
    EXPECT(palloc_object_size(start) == size && palloc_object_base(start + size) == start);
    EXPECT(palloc_walk(find_size, start) == size);
  }
}

CLEAN(realloc_keeps_all_and_ends_it) {
  FOR_EACH_SIZE(size) {
    for (size_t growth = 0; growth <= size; growth += size) {
      char *start = bytes(size);
      start[size - 1] = 7;
      resize(start, size, size, 0);
      start = realloc(start, size + growth);
      EXPECT(read_at(start, size - 1) == 7 && palloc_object_size(start) == size + growth);
      free(start);
    }
  }
}

REPORTS(the_next_object_has_its_own_end, REACHED HEAP ".*33-byte") {
  WITHOUT_HOLDING();
  char *old = container(40, 8);
  uintptr_t address = (uintptr_t)old;
  free(old);
  char *fresh = bytes(33);
  EXPECT((uintptr_t)fresh == address);
  use_whole(fresh, 33);
  reached();
  write_at(fresh, 33);
}

REPORTS(in_the_spare_part, REACHED SPARE ".*17 bytes inside the 64-byte") {
  char *start = container(64, 17), *end = unknown(start + 64);
  write_at(end, 16 - 64);
  reached();
  write_at(start, 17);
}

REPORTS(in_that_of_a_huge_object, SPARE) { write_at(container(40 << 20, 100), 39 << 20); }
REPORTS(past_the_capacity, HEAP ".*64-byte") { write_at(container(64, 17), 64); }
REPORTS(by_a_library_call, SPARE) { strcpy(container(64, 4), unknown("four")); }

REPORTS(in_a_loop, SPARE) {
  int *cells = (int *)container(4000, 3996);
  for (long i = 0, n = number(1000); i < n; i++)
    cells[i] = i;
  unknown(cells);
}

REPORTS(after_its_free, FREED ".*64-byte") {
  char *start = container(64, 17);
  free(unknown(start));
  write_at(start, 0);
}

REPORTS(beside_other_poison, REACHED SPARE) {
  char *start = container(64, 41);
  __asan_poison_memory_region(start + 8, 8);
  resize(start, 64, 41, 43);
  for (int i = 0; i < 64; i++)
    EXPECT(__asan_address_is_poisoned(start + i) == (i / 8 == 1 || i >= 43));
  EXPECT(malloc_usable_size(start) == 64);
  reached();
  write_at(start, 43);
}

CLEAN(unpoisoned_by_hand) {
  char *start = container(64, 8);
  __asan_unpoison_memory_region(start, 64);
  use_whole(start, 64);
}

CLEAN(two_in_one_object) {
  char *first = bytes(64), *second = first + 32;
  resize(second, 32, 32, 8);
  resize(first, 32, 32, 16);
  for (int i = 0; i < 64; i++)
    EXPECT(__asan_address_is_poisoned(first + i) == ((i >= 16 && i < 32) || i >= 40));
}
