/* From an address to its slot. All of it is inline, takes no lock and never faults. */
#ifndef PALLOC_PALLOC2_LOOKUP_H
#define PALLOC_PALLOC2_LOOKUP_H

#include "palloc_abi.h"

#include <stdbool.h>
#include <stddef.h>

/* The heap's window lies between the two places where Linux may put other mappings: below
 * 0x1556'0000'0000 with an unlimited stack, and from 0x2aaa'0000'0000 up otherwise. */
#ifndef HEAP_START
#define HEAP_START UINT64_C(0x160000000000)
#endif
#define SLOT_ZONE_COUNT 128
#define HUGE_ZONE_COUNT 32
#define HUGE_START (HEAP_START + ((uint64_t)SLOT_ZONE_COUNT << PALLOC_ZONE_SHIFT))
#define HEAP_END (HUGE_START + ((uint64_t)HUGE_ZONE_COUNT << PALLOC_ZONE_SHIFT))

/* A trailer holds one of:
 *   the end address, with or without TRAILER_DIVERTED    the object is live
 *   an earlier address in it                             the same, with a spare tail: see spare.h
 *   its size + 1                                         the object is freed
 *   0                                                    never used, or given back to the OS */
#define TRAILER_DIVERTED (UINT64_C(1) << 63)

/* A huge object owns a run of whole chunks. It starts somewhere in the first, and there is room for
 * its one-past pointer. */
#define HUGE_CHUNK_SHIFT 25
#define HUGE_CHUNK_COUNT ((HEAP_END - HUGE_START) >> HUGE_CHUNK_SHIFT)

/* Written under the huge lock; read with relaxed atomics by anyone. */
struct huge_chunk {
  uint64_t base;    /* of the object that owns or last owned this chunk; 0 if none */
  uint64_t trailer; /* of that object; meaningful in its first chunk only */
};

/* HUGE_CHUNK_COUNT entries. Set once, with release order, by the first huge allocation. */
extern __attribute__((visibility("hidden"))) struct huge_chunk *palloc2_huge_chunks;

struct slot {
  uintptr_t base;
  const uint64_t *trailer; /* NULL if the address is in no slot */
};

static inline bool in_heap_window(uintptr_t p) { return p - HEAP_START < HEAP_END - HEAP_START; }

static inline size_t zone_of(uintptr_t p) { return (p >> PALLOC_ZONE_SHIFT) % PALLOC_ZONE_COUNT; }

static inline struct slot find_huge_slot(uintptr_t p) {
  const struct huge_chunk *chunks = __atomic_load_n(&palloc2_huge_chunks, __ATOMIC_ACQUIRE);
  if (p - HUGE_START >= HEAP_END - HUGE_START || !chunks)
    return (struct slot){0, NULL};
  uintptr_t base =
      __atomic_load_n(&chunks[(p - HUGE_START) >> HUGE_CHUNK_SHIFT].base, __ATOMIC_RELAXED);
  if (!base)
    return (struct slot){0, NULL};
  return (struct slot){base, &chunks[(base - HUGE_START) >> HUGE_CHUNK_SHIFT].trailer};
}

static inline bool is_in_size_class(uintptr_t p) {
  return p < __atomic_load_n(&__palloc_zones_v1[zone_of(p)].limit, __ATOMIC_ACQUIRE);
}

static inline struct slot slot_in_size_class(uintptr_t p) {
  const struct palloc_zone *zone = &__palloc_zones_v1[zone_of(p)];
  uintptr_t base = (uint64_t)(((unsigned __int128)p * zone->reciprocal) >> 64) * zone->slot_size;
  const uint64_t *trailer = (const uint64_t *)(base + zone->slot_size - PALLOC_TRAILER_SIZE);
  if (!trailer)
    __builtin_unreachable();
  return (struct slot){base, trailer};
}

/* A live object's end is above this only if unchecked code has overwritten its trailer. */
static inline uintptr_t last_end_in(struct slot slot) {
  return slot.base < HUGE_START ? (uintptr_t)slot.trailer : HEAP_END;
}

/* A class that has given up its gap is *unlisted*: its limit in the zone table is 0, so compiled
 * code asks the runtime. By class; written under the pool's lock, `limit` last, in release order.
 */
struct unlisted_slots {
  uintptr_t start, limit;
};
extern
    __attribute__((visibility("hidden"))) struct unlisted_slots palloc2_unlisted[SLOT_ZONE_COUNT];

static inline bool is_in_unlisted_class(uintptr_t p) {
  size_t size_class = (p - HEAP_START) >> PALLOC_ZONE_SHIFT;
  return size_class < SLOT_ZONE_COUNT &&
         p < __atomic_load_n(&palloc2_unlisted[size_class].limit, __ATOMIC_ACQUIRE) &&
         p >= palloc2_unlisted[size_class].start;
}

/* For an address that is_in_size_class has declined. */
static inline struct slot find_other_slot(uintptr_t p) {
  return is_in_unlisted_class(p) ? slot_in_size_class(p) : find_huge_slot(p);
}

static inline struct slot find_slot(uintptr_t p) {
  return is_in_size_class(p) ? slot_in_size_class(p) : find_other_slot(p);
}

#endif
