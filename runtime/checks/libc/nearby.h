/* Quick looks for the end of a string, for the filters that come before a function's row. */
#ifndef PALLOC_CHECKS_LIBC_NEARBY_H
#define PALLOC_CHECKS_LIBC_NEARBY_H

#include "checks/libc/calls.h"

typedef char chunk __attribute__((vector_size(16)));

/* A bit for each byte of an aligned chunk that is `stop` or 0. */
static inline unsigned stops_in_chunk(uintptr_t address, char stop) {
  chunk text = *(const chunk *)address, stops = (chunk)((text == stop) | (text == 0));
#ifdef __SSE2__
  return __builtin_ia32_pmovmskb128(stops);
#else
  const uint64_t own_bit = 0x8040201008040201, add_up = 0x0101010101010101;
  uint64_t halves[2];
  memcpy(halves, &stops, sizeof halves);
  return (halves[0] & own_bit) * add_up >> 56 | (halves[1] & own_bit) * add_up >> 56 << 8;
#endif
}

/* The bytes up to and with the first of those, or UNLIMITED if none is nearby in the same page. */
static ALWAYS_INLINE size_t reach(uintptr_t text, char stop) {
  uintptr_t at = align_down(text, sizeof(chunk));
  unsigned stops = stops_in_chunk(at, stop) >> (text - at);
  if (likely(stops))
    return __builtin_ctz(stops) + 1;
  while ((at += sizeof(chunk)) % SMALLEST_PAGE && at - text < NEARBY)
    if ((stops = stops_in_chunk(at, stop)))
      return at - text + __builtin_ctz(stops) + 1;
  return UNLIMITED;
}

static ALWAYS_INLINE bool ends_in_room(uintptr_t text, size_t room, size_t limit, char stop) {
  return limit <= room || is_plainly_safe(text, 1, room) || (room && reach(text, stop) <= room);
}

/* The bytes that a copy takes from a source with this room, or 0 if it may not be good. */
static ALWAYS_INLINE size_t copies_apart(uintptr_t to, uintptr_t from, size_t room, size_t limit) {
  size_t copied = room && from && limit ? smaller(reach(from, 0), limit) : 0;
  return copied <= room && to - from >= copied && from - to >= copied ? copied : 0;
}

#endif
