/* Builds the tables of size classes. */
#include "palloc2/classes.h"

uint32_t palloc2_slot_sizes[CLASS_COUNT];
uint16_t palloc2_small_bins[TABLE_SIZE_LIMIT / CLASS_QUANTUM + 1];

_Static_assert(CLASS_COUNT <= SLOT_ZONE_COUNT, "each class needs a zone");

#ifdef PALLOC2_POWER_OF_TWO_CLASSES

static void list_slot_sizes(uint32_t *next) {
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++)
    *next++ = CLASS_QUANTUM << size_class;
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

void palloc2_set_up_classes(void) {
  list_slot_sizes(palloc2_slot_sizes);
  unsigned size_class = 0;
  for (size_t entry = 0; entry <= TABLE_SIZE_LIMIT / CLASS_QUANTUM; entry++) {
    while (palloc2_slot_sizes[size_class] < (entry + 1) * CLASS_QUANTUM ||
           is_for_aligned_objects(palloc2_slot_sizes[size_class]))
      size_class++;
    palloc2_small_bins[entry] = size_class * BIN_BYTES;
  }
}
