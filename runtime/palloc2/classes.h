/* The size classes. Class c lives in the c-th zone of the heap's window. The classes are shuffled,
 * and a class's *rank* is its place in the order of size. */
#ifndef PALLOC_PALLOC2_CLASSES_H
#define PALLOC_PALLOC2_CLASSES_H

#include "os/memory.h"
#include "palloc2/lookup.h"

#define CLASS_QUANTUM 16
#define CLASS_PAD 64

/* Larger objects are huge. */
#define MAX_SLOT_OBJECT (32 * MIB)

/* Objects below this size find their class in a table. */
#define TABLE_SIZE_LIMIT (8 * KIB + CLASS_PAD - PALLOC_TRAILER_SIZE + 1)

/* The reciprocal is rounded up, which sends the last (address * slot size >> 64) bytes of a slot to
 * the next one. That is no byte at all up to this size, and fewer than SLOT_MARGIN above it. */
#define EXACT_SLOT_LIMIT (256 * KIB)
#define SLOT_MARGIN 96

/* A superpage of several slots is at most this large. */
#define MAX_SUPERPAGE_BYTES (64 * KIB)

static inline unsigned floor_log2(uint64_t value) { return 63 - (unsigned)__builtin_clzll(value); }

#ifdef PALLOC2_POWER_OF_TWO_CLASSES

/* The classes of the thesis, for comparison. */
#define CLASS_COUNT 23

static inline unsigned rank_of_large(size_t size) {
  return floor_log2(size + SLOT_MARGIN - 1) + 1 - floor_log2(CLASS_QUANTUM);
}

#else

/* Steps of 16 bytes to 256, eight classes per doubling to 8 KiB, then four per doubling. From 1 KiB
 * on, each is CLASS_PAD above a round number: round requests then fit beside their trailer, and
 * equal offsets in different slots fall in different cache sets. The exact powers of two are
 * classes as well, for aligned objects only. */
#define CLASS_COUNT 120
#define LARGE_CLASS_PAD 192 /* from EXACT_SLOT_LIMIT on, to make room for the margin */
#define FIRST_LARGE_RANK 60
#define LARGE_STEPS 4

/* For TABLE_SIZE_LIMIT <= size <= MAX_SLOT_OBJECT. */
static inline unsigned rank_of_large(size_t size) {
  size_t last_byte = size - 1 - (CLASS_PAD - PALLOC_TRAILER_SIZE);
  unsigned doubling = floor_log2(last_byte);
  unsigned step = (last_byte >> (doubling - 2)) % LARGE_STEPS;
  unsigned aligned_classes = step == LARGE_STEPS - 1;
  return FIRST_LARGE_RANK + (doubling - floor_log2(8 * KIB)) * (LARGE_STEPS + 1) + step +
         aligned_classes;
}

#endif

/* palloc2_small_bins holds classes times this, which is where their bins are. */
#define BIN_BYTES 128

/* All are written once, by palloc2_set_up_classes, before any thread has a heap. */
extern INTERNAL uint32_t palloc2_slot_sizes[CLASS_COUNT];
extern INTERNAL uint16_t palloc2_small_bins[TABLE_SIZE_LIMIT / CLASS_QUANTUM + 1];
extern INTERNAL uint8_t palloc2_class_of_rank[CLASS_COUNT];
extern INTERNAL uint8_t palloc2_larger_class[CLASS_COUNT]; /* CLASS_COUNT after the largest */

/* `choose` returns a number below its argument. If that is always 0, each class is its own rank. */
void palloc2_set_up_classes(uint64_t (*choose)(uint64_t bound));

static inline unsigned class_of_large(size_t size) {
  return palloc2_class_of_rank[rank_of_large(size)];
}

static inline size_t bin_offset_of_small(size_t size) {
  return palloc2_small_bins[(size + PALLOC_TRAILER_SIZE - 1) / CLASS_QUANTUM];
}

static inline unsigned class_of_size(size_t size) {
  return size < TABLE_SIZE_LIMIT ? bin_offset_of_small(size) / BIN_BYTES : class_of_large(size);
}

/* The largest object that a slot holds. */
static inline size_t slot_capacity(size_t slot_size) {
  return slot_size - (slot_size > EXACT_SLOT_LIMIT ? SLOT_MARGIN : PALLOC_TRAILER_SIZE);
}

#endif
