// Poison works in every region, by AddressSanitizer's rules, and dies with its object.
// RUN: %cases --build=-O0 --build=-O2 -- %palloc_cc %s
#include "cases.h"

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

#define POISONED "use-after-poison"
#define SPARE "container-overflow"

static void poison(void *start, size_t size) { __asan_poison_memory_region(start, size); }
static void unpoison(void *start, size_t size) { __asan_unpoison_memory_region(start, size); }

static char *mapping(void *at) {
  return mmap(at, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static void use_pool(char *pool) {
  poison(pool, 64);
  unpoison(pool + 16, 13);
  write_at(pool, 16);
  write_at(pool, 28);
  reached();
  write_at(pool, 29);
}

char global_pool[64] __attribute__((aligned(8)));

REPORTS(heap_pool, REACHED POISONED ".*29 bytes inside the 64-byte heap") { use_pool(bytes(64)); }
REPORTS(global_pool_in_a_callee, REACHED POISONED ".*'global_pool'") { use_pool(global_pool); }
REPORTS(mapped_pool, REACHED POISONED) { use_pool(mapping(NULL)); }
REPORTS(stack_pool, REACHED POISONED) {
  long pool[8];
  use_pool((char *)pool);
}

REPORTS(global_pool_by_name, POISONED) {
  poison(global_pool + 8, 8);
  ((volatile char *)global_pool)[9] = 1;
}

REPORTS(in_a_loop, POISONED) {
  int *cells = (int *)bytes(4000);
  poison(cells + 900, 8);
  for (long i = 0, n = number(1000); i < n; i++)
    cells[i] = i;
  unknown(cells);
}

REPORTS(by_memset_over_it, POISONED) {
  char *pool = bytes(100000);
  poison(pool + 90000, 8);
  unknown(memset(pool, 1, number(100000)));
}

REPORTS(by_a_string_function, REACHED POISONED) {
  char *pool = bytes(64);
  poison(pool + 8, 56);
  strcpy(pool, unknown("1234567"));
  reached();
  strcpy(pool, unknown("12345678"));
}

REPORTS(overflow_of_a_poisoned_object, HEAP) {
  char *pool = bytes(64);
  poison(pool, 8);
  write_at(pool, 64);
}

CLEAN(queries) {
  char *pool = bytes(61);
  EXPECT(!__asan_region_is_poisoned(pool, 61) && __asan_region_is_poisoned(pool, 62) == pool + 61);
  /* Only the tail of an 8-byte unit can be poisoned, and the object's end counts as one. */
  poison(pool + 3, 18);
  poison(pool + 58, 3);
  for (int i = 0; i < 61; i++)
    EXPECT(__asan_address_is_poisoned(pool + i) == ((i >= 3 && i < 16) || i >= 58));
  unpoison(pool + 10, 1);
  EXPECT(__asan_region_is_poisoned(pool + 8, 40) == pool + 11);
  free(pool);
  EXPECT(__asan_address_is_poisoned(unknown(pool)));
}

NOINLINE static void poison_or_use_a_local(int poisons) {
  char local[64];
  poison(unknown(local), poisons ? 64 : 8);
  if (!poisons)
    write_at(local, 40);
}

CLEAN(poison_dies_with_its_memory) {
  for (int i = 0; i < 100000; i++) {
    char *pool = bytes(200);
    write_at(pool, 100);
    poison(pool, 8);
    write_at(pool, 100);
    poison(pool, 200);
    free(pool);
  }
  poison_or_use_a_local(1);
  poison_or_use_a_local(0);
  char *pages = mapping(NULL);
  poison(pages, 4096);
  munmap(pages, 4096);
  EXPECT(mapping(pages) == pages);
  write_at(pages, 100);
}

REPORTS(spare_capacity, REACHED SPARE ".*detect_container_overflow=0") {
  char *start = bytes(45), *end = start + 45, *middle = end;
  srand(1);
  for (int i = 0; i < 200; i++) {
    char *old = middle;
    middle = start + (i < 199 ? rand() % 46 : 43);
    __sanitizer_annotate_contiguous_container(start, end, old, middle);
    EXPECT(__sanitizer_verify_contiguous_container(start, middle, end));
    EXPECT(__asan_region_is_poisoned(start, 46) == middle);
  }
  EXPECT(__sanitizer_contiguous_container_find_bad_address(start, start + 8, end) == start + 8);
  reached();
  write_at(start, 43);
}

REPORTS(spare_capacity_at_the_front, REACHED SPARE) {
  char *start = bytes(64), *end = start + 64, *first = start, *last = end;
  srand(1);
  for (int i = 0; i < 500; i++) {
    char *old_first = first, *old_last = last;
    first = start + (i < 499 ? rand() % 65 : 8);
    last = first + rand() % (end - first + 1);
    __sanitizer_annotate_double_ended_contiguous_container(start, end, old_first, old_last, first,
                                                           last);
    EXPECT(__sanitizer_verify_double_ended_contiguous_container(start, first, last, end));
  }
  reached();
  write_at(start, 7);
}

REPORTS(contents_outside_their_storage, "bad-__sanitizer_annotate_contiguous_container") {
  char *start = bytes(64);
  __sanitizer_annotate_contiguous_container(start, start + 32, start, start + 40);
}
