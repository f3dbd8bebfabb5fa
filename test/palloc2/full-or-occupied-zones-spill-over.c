// With zones of 128 MiB, a test can fill one.
// REQUIRES: native
// RUN: %cc %flags -O0 -DPALLOC_ZONE_SHIFT=27 -DHEAP_START=0x161000000000UL \
// RUN:   %s %S/Inputs/validate.c %heap_sources %insides -o %t
// RUN: %t full_huge_arena
// RUN: not --crash %t window_is_taken 2>&1 | FileCheck %s
// RUN: %t stranger_in_every_gap
// RUN: export PALLOC_OPTIONS=randomize_heap=0
// RUN: %t full_zone
// RUN: %t stranger_in_a_zone
// RUN: %t spilled_class_keeps_its_fast_path
// RUN: %t stranger_in_the_huge_arena
// RUN: %t full_huge_arena
// RUN: not --crash %t window_is_taken 2>&1 | FileCheck %s
// CHECK: Palloc: cannot map the heap at 0x{{.*}} the range is in use
// CHECK-NOT: Palloc
#include "Inputs/validate.h"
#include "palloc.h"
#include "palloc2/fast_path.h"

#include "../malloc/Inputs/test.h"

static char *occupy(uintptr_t address, size_t size, int protection) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE;
  char *p = mmap((void *)address, size, protection, flags, -1, 0);
  REQUIRE(p == (char *)address);
  return p;
}

/* Returns the last object. */
static uintptr_t allocate_many(size_t size, size_t total) {
  char *p = NULL;
  for (size_t i = 0; i < total / size; i++) {
    REQUIRE((p = malloc(size)) && palloc_object_base(p + size) == p);
    REQUIRE(palloc_object_size(p) == size);
  }
  validate_heap();
  return (uintptr_t)p;
}

static void full_zone(void) {
  REQUIRE(class_of_address(allocate_many(MIB, 400 * MIB)) > class_of_size(MIB));
  REQUIRE(allocate_many(30 * MIB, 600 * MIB) >= HUGE_START);
}

static void stranger_in_a_zone(void) {
  uintptr_t first = (uintptr_t)malloc(1000);
  char *stranger = occupy(align_up(first, MIB) + MIB, 64 * KIB, PROT_READ | PROT_WRITE);
  memset(stranger, 1, 64 * KIB);
  REQUIRE(class_of_address(allocate_many(1000, 4 * MIB)) > class_of_address(first));
  REQUIRE(is_filled(stranger, 1, 64 * KIB) && !palloc_object_base(stranger));
}

static void spilled_class_keeps_its_fast_path(void) {
  const size_t sizes[] = {100, 50 * KIB};
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    char *first = malloc(sizes[i]);
    occupy(align_up((uintptr_t)first, MIB) + MIB, (size_t)3 << PALLOC_ZONE_SHIFT, PROT_NONE);
    allocate_many(sizes[i], 4 * MIB);
    free(malloc(sizes[i]));
    char *spilled = heap_alloc_fast(sizes[i]);
    REQUIRE(spilled && class_of_address((uintptr_t)spilled) > class_of_size(sizes[i]) + 2);
    REQUIRE(palloc_object_size(spilled) == sizes[i] && heap_free_fast(spilled));
    free(first);
    REQUIRE(heap_alloc_fast(sizes[i]) == first);
  }
}

static void stranger_in_every_gap(void) {
  for (uintptr_t zone = HEAP_START; zone < HUGE_START; zone += (uintptr_t)1 << PALLOC_ZONE_SHIFT)
    occupy(zone + MIB, 64 * KIB, PROT_NONE);
  for (size_t size = 16; size < 64 * KIB; size *= 2)
    REQUIRE(allocate_many(size, 2 * size) < HUGE_START);
}

static void stranger_in_the_huge_arena(void) {
  char *stranger = occupy(HUGE_START, 1024 * MIB, PROT_NONE);
  REQUIRE(allocate_many(40 * MIB, 400 * MIB) >= HUGE_START + 1024 * MIB);
  REQUIRE(!palloc_object_base(stranger));
}

static void full_huge_arena(void) {
  void *objects[HUGE_CHUNK_COUNT];
  for (int round = 0; round < 3; round++) {
    size_t count = 0;
    size_t size = (40 + 50 * round) * MIB;
    while ((objects[count] = malloc(size)))
      count++;
    REQUIRE(errno == ENOMEM && count * size > (HEAP_END - HUGE_START) / 4);
    while (count--) {
      REQUIRE(palloc_object_base((char *)objects[count] + size) == objects[count]);
      free(objects[count]);
    }
  }
}

static void window_is_taken(void) {
  occupy(HEAP_START, HEAP_END - HEAP_START, PROT_NONE);
  REQUIRE(malloc(1));
}

SCENARIOS(SCENARIO(full_zone), SCENARIO(stranger_in_a_zone),
          SCENARIO(spilled_class_keeps_its_fast_path), SCENARIO(stranger_in_the_huge_arena),
          SCENARIO(full_huge_arena), SCENARIO(stranger_in_every_gap), SCENARIO(window_is_taken))
