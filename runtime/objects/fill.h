/* Fills new and freed heap objects with a pattern, so that a field which nobody has set is not zero
 * by luck. */
#ifndef PALLOC_OBJECTS_FILL_H
#define PALLOC_OBJECTS_FILL_H

#include "os/basics.h"

#include <string.h>

struct fill {
  size_t limit;  /* the rest of a larger object stays untouched */
  uint64_t word; /* the byte, eight times */
};

static inline struct fill fill_with(unsigned byte, size_t limit) {
  return (struct fill){limit, (uint8_t)byte * UINT64_C(0x0101010101010101)};
}

/* Fills the part of an object from the offset `from` on. */
static inline void fill_object(const struct fill *fill, void *p, size_t from, size_t size) {
  size_t to = smaller(size, fill->limit);
  if (from < to)
    memset((char *)p + from, (uint8_t)fill->word, to - from);
}

/* The same from 0 on, with no call for the usual sizes. */
static inline void fill_whole_object(const struct fill *fill, char *p, size_t size) {
  typedef uint64_t pair __attribute__((vector_size(16), aligned(1), may_alias));
  const pair pattern = {fill->word, fill->word};
  size_t to = smaller(size, fill->limit);
  if (to - sizeof(pair) <= 7 * sizeof(pair)) {
    char *last = p + to - sizeof(pair);
    *(pair *)last = pattern;
    for (; p < last; p += sizeof(pair))
      *(pair *)p = pattern;
  } else {
    fill_object(fill, p, 0, size);
  }
}

#endif
