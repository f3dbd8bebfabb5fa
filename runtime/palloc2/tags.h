/* An object's tag is a byte that its allocation sets, once tagging has started. Allocating and
 * freeing must be quick, so bins and superpages remember where in the table their tags are. */
#ifndef PALLOC_PALLOC2_TAGS_H
#define PALLOC_PALLOC2_TAGS_H

#include "palloc2/cells.h"

/* Without memory for it, the tag stays 0. Returns the object. `bin` is the object's, or NULL. */
INTERNAL __attribute__((returns_nonnull)) void *palloc2_set_tag(void *object, struct bin *bin,
                                                                uint8_t value);

/* For a live object. */
uint8_t palloc2_get_tag(uintptr_t base);

static inline void *set_tag(void *object, struct bin *bin, uint8_t value) {
  uint64_t index = (uint64_t)(((unsigned __int128)(uintptr_t)object * bin->reciprocal) >> 64) -
                   bin->tags.first_index;
  if (unlikely(index >= GRANULES_PER_LEAF))
    return palloc2_set_tag(object, bin, value);
  bin->tags.tags[index] = value;
  return object;
}

/* NULL means: call palloc2_get_tag. */
static inline const uint8_t *known_tags(const struct superpage *superpage) {
  return load_relaxed(superpage->tags);
}

#endif
