// REQUIRES: native
// RUN: %cc %flags %s -I%srcdir/runtime %srcdir/runtime/palloc2/classes.c -o %t && %run %t
// RUN: %cc %flags %s -I%srcdir/runtime %srcdir/runtime/palloc2/classes.c -o %t \
// RUN:   -DPALLOC2_POWER_OF_TWO_CLASSES && %run %t
#include "palloc2/bins.h"

#include "../malloc/Inputs/test.h"

static void every_size_fits_its_class(void) {
  for (size_t size = 0; size <= MAX_SLOT_OBJECT; size++) {
    unsigned size_class = class_of_size(size);
    REQUIRE(size_class < CLASS_COUNT);
    size_t slot_size = palloc2_slot_sizes[size_class];
    REQUIRE(size <= slot_capacity(slot_size));
#ifndef PALLOC2_POWER_OF_TWO_CLASSES
    REQUIRE(slot_size <= size + size / 4 + size / 800 + LARGE_CLASS_PAD);
#endif
  }
}

/* The error grows with the address, so a zone's last slot is its worst. */
static void each_slot_finds_itself(unsigned size_class) {
  uint64_t size = palloc2_slot_sizes[size_class];
  struct zone zone = {.reciprocal = UINT64_MAX / size + 1};
  uintptr_t start = HEAP_START + ((uint64_t)size_class << PALLOC_ZONE_SHIFT);
  uint64_t first = start / size;
  uint64_t last = (start + (UINT64_C(1) << PALLOC_ZONE_SHIFT)) / size;
  size_t last_exact = size > EXACT_SLOT_LIMIT ? size - SLOT_MARGIN : size - 1;
  REQUIRE(size % CLASS_QUANTUM == 0 && slot_capacity(size) <= last_exact);
  for (uint64_t i = 0; i < 1000; i++) {
    const uint64_t indices[] = {first + i, last - i};
    for (int end = 0; end < 2; end++) {
      REQUIRE(slot_index(&zone, indices[end] * size) == indices[end]);
      REQUIRE(slot_index(&zone, indices[end] * size + last_exact) == indices[end]);
    }
  }
}

/* The same for free, with every number of slots that a superpage of this class could have. */
static void free_knows_where_slots_start(unsigned size_class) {
  uint64_t size = palloc2_slot_sizes[size_class];
  uint64_t last = (HEAP_START + ((size_class + UINT64_C(1)) << PALLOC_ZONE_SHIFT)) / size;
  for (uint64_t slots = 1; slots == 1 || slots * size <= 64 * KIB; slots *= 2) {
    struct zone zone = {.reciprocal = UINT64_MAX / size + 1,
                        .superpage_reciprocal = UINT64_MAX / (size * slots) + 1,
                        .slots = slots,
                        .first_far = last / slots - 1,
                        .header_bias = {64, 128}};
    for (uint64_t index = last - 1100; index < last; index++) {
      struct superpage *superpage;
      uint64_t position;
      REQUIRE(starts_a_slot(&zone, index * size, &superpage, &position));
      REQUIRE(superpage == numbered_superpage(&zone, index / slots) && position == index % slots);
      const uint64_t inside[] = {1, size / 2, size - 1};
      for (size_t i = 0; i < COUNT_OF(inside); i++)
        REQUIRE(!starts_a_slot(&zone, index * size + inside[i], &superpage, &position));
    }
  }
}

static uint64_t choose_first(uint64_t bound) { return 0; }
static uint64_t choose_last(uint64_t bound) { return bound - 1; }
static uint64_t choose_any(uint64_t bound) { return (uint64_t)rand() % bound; }

static void check_classes(uint64_t (*choose)(uint64_t bound)) {
  size_t cache_slots = 0, count = 0, last_size = 0;
  palloc2_set_up_classes(choose);
  for (unsigned size_class = palloc2_class_of_rank[0]; size_class < CLASS_COUNT;
       size_class = palloc2_larger_class[size_class]) {
    REQUIRE(size_class == palloc2_class_of_rank[count++]);
    REQUIRE(palloc2_slot_sizes[size_class] > last_size);
    last_size = palloc2_slot_sizes[size_class];
    each_slot_finds_itself(size_class);
    if (last_size <= EXACT_SLOT_LIMIT)
      free_knows_where_slots_start(size_class);
    cache_slots += cache_room(last_size);
  }
  REQUIRE(count == CLASS_COUNT && cache_slots <= ALL_CACHE_SLOTS);
}

int main(void) {
  check_classes(choose_first);
  every_size_fits_its_class();
  check_classes(choose_last);
  every_size_fits_its_class();
  srand(1);
  for (int round = 0; round < 10; round++)
    check_classes(choose_any);
}
