/* Builds the tables of size classes. */
#include "palloc2/classes.h"

uint32_t palloc2_slot_sizes[CLASS_COUNT];
uint16_t palloc2_small_bins[TABLE_SIZE_LIMIT / CLASS_QUANTUM + 1];
uint8_t palloc2_class_of_rank[CLASS_COUNT];
uint8_t palloc2_larger_class[CLASS_COUNT];

_Static_assert(CLASS_COUNT <= SLOT_ZONE_COUNT, "each class needs a zone");

#ifdef PALLOC2_POWER_OF_TWO_CLASSES

static void list_slot_sizes(uint32_t *next) {
  for (unsigned rank = 0; rank < CLASS_COUNT; rank++)
    *next++ = CLASS_QUANTUM << rank;
}

static bool is_for_aligned_objects(size_t slot_size) {
  (void)slot_size;
  return false;
}

#else

static void list_slot_sizes(uint32_t *next) {
  enum { SMALL_STEPS = 8, LAST_QUANTUM_CLASS = 256 };
  size_t round = 0;
  while (round < 32 * MIB) {
    size_t steps = round < 8 * KIB ? SMALL_STEPS : LARGE_STEPS;
    round += round < LAST_QUANTUM_CLASS ? CLASS_QUANTUM : ((size_t)1 << floor_log2(round)) / steps;
    if (round < KIB || (round & (round - 1)) == 0)
      *next++ = round;
    if (round >= KIB)
      *next++ = round + (round < EXACT_SLOT_LIMIT ? CLASS_PAD : LARGE_CLASS_PAD);
  }
}

static bool is_for_aligned_objects(size_t slot_size) {
  return slot_size > KIB && (slot_size & (slot_size - 1)) == 0;
}

#endif

/* Slots start at multiples of their size, so a zone has few places for a large one. Lengthening it
 * by up to a thousandth makes up for that. A power of two has to keep its alignment. */
static size_t stretched(size_t slot_size, uint64_t (*choose)(uint64_t bound)) {
  if (slot_size <= MAX_SUPERPAGE_BYTES || (slot_size & (slot_size - 1)) == 0)
    return slot_size;
  return slot_size + CLASS_PAD * choose(slot_size / MAX_SUPERPAGE_BYTES + 1);
}

static void shuffle_classes(uint64_t (*choose)(uint64_t bound)) {
  for (unsigned rank = 0; rank < CLASS_COUNT; rank++) {
    unsigned other = rank - choose(rank + 1);
    palloc2_class_of_rank[rank] = palloc2_class_of_rank[other];
    palloc2_class_of_rank[other] = rank;
  }
}

void palloc2_set_up_classes(uint64_t (*choose)(uint64_t bound)) {
  uint32_t sizes[CLASS_COUNT]; /* by rank */
  list_slot_sizes(sizes);
  shuffle_classes(choose);
  unsigned larger_class = CLASS_COUNT;
  for (unsigned rank = CLASS_COUNT; rank-- > 0;) {
    unsigned size_class = palloc2_class_of_rank[rank];
    palloc2_slot_sizes[size_class] = stretched(sizes[rank], choose);
    palloc2_larger_class[size_class] = larger_class;
    larger_class = size_class;
  }
  unsigned rank = 0;
  for (size_t entry = 0; entry <= TABLE_SIZE_LIMIT / CLASS_QUANTUM; entry++) {
    while (sizes[rank] < (entry + 1) * CLASS_QUANTUM || is_for_aligned_objects(sizes[rank]))
      rank++;
    palloc2_small_bins[entry] = palloc2_class_of_rank[rank] * BIN_BYTES;
  }
}
