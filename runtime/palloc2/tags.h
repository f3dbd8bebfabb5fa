/* A byte for each object, kept apart from the heap. It is 0 until the check runtime sets it, and
 * every free clears it. Only the thread that allocates or frees an object touches its tag. */
#ifndef PALLOC_PALLOC2_TAGS_H
#define PALLOC_PALLOC2_TAGS_H

#include "palloc2/layout.h"

/* Each zone's tags have a place of their own after the heap's window, which is mapped as far as it
 * is needed. That is still below where Linux puts mappings. */
#define TAG_AREA_BYTES ((uintptr_t)1 << 32)

struct tag_area {
  _Alignas(32) uintptr_t limit; /* the objects below this address have room; release order */
  uintptr_t bias;               /* these two are constant, and set before the first limit */
  uint64_t shift;
};

extern INTERNAL struct tag_area palloc2_tag_areas[SLOT_ZONE_COUNT + HUGE_ZONE_COUNT];

/* SLOT_ZONE_COUNT, or 0 once tags may be set: free compares with that number anyway. It is written
 * once, before any object has a tag, so a stale value does no harm. An atomic load would cost free
 * an instruction. */
extern INTERNAL size_t palloc2_untagged_zones;

/* `base` is in the heap's window. NULL if no tag has been set that far into its zone. */
static inline uint8_t *find_tag(uintptr_t base) {
  const struct tag_area *area = &palloc2_tag_areas[class_of_address(base)];
  if (unlikely(base >= load_acquire(area->limit)))
    return NULL;
  uint8_t *tag = (uint8_t *)(load_relaxed(area->bias) + (base >> load_relaxed(area->shift)));
  if (!tag)
    __builtin_unreachable();
  return tag;
}

/* Leaves an untouched page untouched. */
static inline void clear_tag(uintptr_t base) {
  uint8_t *tag = find_tag(base);
  if (tag && *tag)
    *tag = 0;
}

/* What a caller of free takes the object to be. */
struct claim {
  uint8_t tag;
  size_t size; /* 0 for any */
};

static inline bool claim_fits(const struct claim *claim, uint8_t tag, size_t size) {
  return likely(tag == claim->tag) ? !claim->size || claim->size == size : !tag;
}

/* Clears a live object's tag if the claim fits it, and says whether it does. */
static inline bool take_tag(uintptr_t base, size_t size, const struct claim *claim) {
  uint8_t *tag = find_tag(base);
  if (!tag)
    return true;
  if (unlikely(!claim_fits(claim, *tag, size)))
    return false;
  *tag = 0;
  return true;
}

/* Call this before the first tag is set. From then on, frees clear them. */
static inline void palloc2_start_tagging(void) { palloc2_untagged_zones = 0; }

/* Sets a tag that find_tag does not find, if there is memory for it. Returns the object. */
__attribute__((returns_nonnull)) void *palloc2_set_first_tag(void *object, uint8_t value);

static inline void *set_tag(void *object, uint8_t value) {
  uint8_t *tag = find_tag((uintptr_t)object);
  if (unlikely(!tag))
    return palloc2_set_first_tag(object, value);
  *tag = value;
  return object;
}

#endif
