/* How an object was allocated, in one byte, and the reports on a free that does not match. */
#ifndef PALLOC_OBJECTS_ORIGIN_H
#define PALLOC_OBJECTS_ORIGIN_H

#include "os/basics.h"

/* The low bits of an origin. An object that unchecked code allocated has none. */
enum family { FAMILY_UNKNOWN, FAMILY_MALLOC, FAMILY_NEW, FAMILY_NEW_ARRAY, FAMILY_COUNT };

/* The high bits are the logarithm of the alignment that an operator was given, or 0. No allocator
 * aligns to less than a word, so such a request counts as none. */
static inline uint8_t aligned_origin(enum family family, size_t alignment) {
  return family + FAMILY_COUNT * (alignment < sizeof(void *) ? 0 : __builtin_ctzl(alignment));
}

/* A call that ends an object's life, and what it takes the object to be. */
struct release {
  uint8_t origin;       /* FAMILY_UNKNOWN in unchecked code */
  size_t size;          /* 0 for any */
  const char *function; /* "free" or "realloc", for FAMILY_MALLOC */
  uintptr_t pc;
};

static inline bool release_fits(const struct release *release, uint8_t origin, size_t size) {
  return likely(origin == release->origin) ? !release->size || release->size == size
                                           : !origin || !release->origin;
}

/* Reports the release of a live object if it does not fit the origin, and the options say so. */
void check_release(const struct release *release, uintptr_t base, size_t size, uint8_t origin);

/* Silences check_release for good. What a replaced operator allocates with is its own affair. */
void record_replaced_operators(void);

/* Whether check_release may yet report anything. */
bool wrong_frees_are_reported(void);

#endif
