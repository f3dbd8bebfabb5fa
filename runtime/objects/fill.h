/* Fills new and freed heap objects with a pattern, so that a field which nobody has set is not zero
 * by luck. */
#ifndef PALLOC_OBJECTS_FILL_H
#define PALLOC_OBJECTS_FILL_H

#include "os/basics.h"

#include <string.h>

struct fill {
  size_t limit; /* the rest of a larger object stays untouched */
  int byte;
};

/* Fills the part of an object from the offset `from` on. */
static inline void fill_object(const struct fill *fill, void *p, size_t from, size_t size) {
  size_t to = smaller(size, fill->limit);
  if (from < to)
    memset((char *)p + from, fill->byte, to - from);
}

#endif
