/* A byte for each object, kept apart from the heap. It is 0 until the check runtime sets it, and
 * every free clears it. Only the thread that allocates or frees an object touches its tag. */
#ifndef PALLOC_PALLOC2_TAGS_H
#define PALLOC_PALLOC2_TAGS_H

#include "palloc2/layout.h"

/* Together they cover the most slots that a zone can have. */
#define TAGS_PER_LEAF ((size_t)1 << 18)
#define TAG_LEAVES ((size_t)1 << 15)

/* For each class, and last for huge objects, NULL or TAG_LEAVES leaves. Each pointer is set once,
 * by compare-and-swap. */
extern INTERNAL uint8_t **palloc2_tags[SLOT_ZONE_COUNT + 1];

/* GATE_TAGGED once tags may be set, else 0. Written during a freeze, read relaxed. */
extern INTERNAL uintptr_t palloc2_tagging;

struct tag_key {
  size_t size_class;
  uint64_t index;
};

/* `base` is in the heap's window. */
static inline struct tag_key tag_key_of(uintptr_t base) {
  size_t size_class = class_of_address(base);
  if (unlikely(size_class >= SLOT_ZONE_COUNT))
    return (struct tag_key){SLOT_ZONE_COUNT, base >> HUGE_CHUNK_SHIFT};
  return (struct tag_key){size_class, slot_index(&palloc2_zones[size_class], base)};
}

/* NULL if no tag near this one was ever set. */
static inline uint8_t *find_tag(struct tag_key key) {
  uint8_t **leaves = load_acquire(palloc2_tags[key.size_class]);
  uint8_t *leaf = leaves ? load_acquire(leaves[key.index / TAGS_PER_LEAF % TAG_LEAVES]) : NULL;
  return leaf ? &leaf[key.index % TAGS_PER_LEAF] : NULL;
}

/* Leaves an untouched page untouched. */
static inline void clear_tag(uint8_t *tag) {
  if (tag && *tag)
    *tag = 0;
}

/* What a caller of free takes the object to be. */
struct claim {
  uint8_t tag;
  size_t size; /* 0 for any */
};

static inline bool claim_fits(const struct claim *claim, uint8_t tag, size_t size) {
  return tag == claim->tag ? !claim->size || claim->size == size : !tag;
}

/* Call this before the first tag is set. From then on, frees clear them. */
void palloc2_start_tagging(void);

/* Sets a tag that find_tag does not find, if there is memory for it. Returns the object. */
void *palloc2_set_first_tag(void *object, uint8_t value);

static inline void *set_tag(void *object, uint8_t value) {
  uint8_t *tag = find_tag(tag_key_of((uintptr_t)object));
  if (unlikely(!tag))
    return palloc2_set_first_tag(object, value);
  *tag = value;
  return object;
}

#endif
