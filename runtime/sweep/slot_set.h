/* A row of equal slots outside the heap, and which of them a sweep has found pointers to. */
#ifndef PALLOC_SWEEP_SLOT_SET_H
#define PALLOC_SWEEP_SLOT_SET_H

#include "os/basics.h"

#define SLOT_SET_CAPACITY 1024

struct slot_set {
  uint64_t bits[SLOT_SET_CAPACITY / 64];
};

static inline bool slot_set_has(const struct slot_set *set, size_t position) {
  return set->bits[position / 64] >> position % 64 & 1;
}

static inline void slot_set_add(struct slot_set *set, size_t position) {
  set->bits[position / 64] |= UINT64_C(1) << position % 64;
}

/* The first member from `position` on, or SLOT_SET_CAPACITY. */
static inline size_t slot_set_next(const struct slot_set *set, size_t position) {
  for (; position < SLOT_SET_CAPACITY; position = (position | 63) + 1)
    if (set->bits[position / 64] >> position % 64)
      return position + (size_t)__builtin_ctzll(set->bits[position / 64] >> position % 64);
  return SLOT_SET_CAPACITY;
}

struct slot_search {
  uintptr_t start;
  size_t count;
  unsigned shift; /* of a slot's size */
  struct slot_set found;
};

/* A slot's very first byte does not count, or `start` itself would be found. */
static inline void slot_search_note(struct slot_search *search, const uintptr_t *words,
                                    size_t count) {
  uintptr_t start = search->start, span = search->count << search->shift;
  for (size_t i = 0; i < count; i++) {
    uintptr_t offset = load_relaxed(words[i]) - start;
    if (unlikely(offset < span) && offset >> search->shift << search->shift != offset)
      slot_set_add(&search->found, offset >> search->shift);
  }
}

#endif
