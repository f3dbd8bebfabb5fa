/* The word bitmap of one page, and the search for its lowest fitting run. The caller locks. */
#ifndef PALLOC_PALLOC1_BITMAP_H
#define PALLOC_PALLOC1_BITMAP_H

#include "palloc1/config.h"

#define CHUNK_WORDS 64
#define GROUP_CHUNKS 16

/* One chunk more than the page needs: the words past the page's end look like live objects, and
 * stop every scan. */
#define PAGE_CHUNKS (PAGE_WORDS / CHUNK_WORDS + 1)
#define PAGE_GROUPS ((PAGE_CHUNKS + GROUP_CHUNKS - 1) / GROUP_CHUNKS)
#define PADDED_GROUPS ((PAGE_GROUPS + GROUP_CHUNKS - 1) / GROUP_CHUNKS * GROUP_CHUNKS)

#define NO_WORD 0 /* word 0 is reserved, so no run starts there */
#define BOUND_UNKNOWN INT16_MAX

/* Bit i stands for word i of the chunk, whatever the byte order.
 *
 *   used  starts
 *    1      1     the first word of an object
 *    1      0     a later word of an object
 *    0      1     free; a freed object started here
 *    0      0     free */
struct chunk {
  uint64_t used;
  uint64_t starts;
};

struct bitmap {
  uint32_t first_zero;   /* every word below this one is used */
  uint32_t will_not_fit; /* no free run has this many words; 0 if not known */
  uint32_t used_words;   /* in objects */
  /* The words from the end of the last freed object up to `after_hole` are used. When that hole is
   * filled, the first-zero index jumps back to where it was. */
  uint32_t hole_end;
  uint32_t after_hole;
  /* Each free run of n words touches a chunk whose bound is at least n, or is BOUND_UNKNOWN, and a
   * group's bound is at least that of its chunks. A free only marks its chunk unknown. The search
   * skips what cannot fit, and works out the bounds of the chunks that it visits in vain. */
  int16_t group_bounds[PADDED_GROUPS];
  int16_t chunk_bounds[PAGE_GROUPS * GROUP_CHUNKS];
  struct chunk chunks[PAGE_CHUNKS];
};

/* Turns an all-zero bitmap into that of an empty page. */
void palloc1_bitmap_init(struct bitmap *map);

/* The lowest run of `count` free words, or NO_WORD. */
uint32_t palloc1_bitmap_find(struct bitmap *map, uint32_t count);

/* The same, among the words i where i + phase is a multiple of `step`, a power of two. */
uint32_t palloc1_bitmap_find_aligned(struct bitmap *map, uint32_t count, uint32_t step,
                                     uint32_t phase);

/* Makes free words an object, and an object's words free. */
void palloc1_bitmap_claim(struct bitmap *map, uint32_t first, uint32_t count);
void palloc1_bitmap_release(struct bitmap *map, uint32_t first, uint32_t count);

/* Changes an object's length. False, and no change, if the words after it are in the way. */
bool palloc1_bitmap_resize(struct bitmap *map, uint32_t first, uint32_t count, uint32_t new_count);

/* The words in the live object that starts at `first`. */
uint32_t palloc1_bitmap_object_words(const struct bitmap *map, uint32_t first);

/* The nearest start of a live or freed object at or below `word`, or NO_WORD. */
uint32_t palloc1_bitmap_start_below(const struct bitmap *map, uint32_t word);

/* The first word from `word` on that starts a live object, or that is free; else PAGE_WORDS. */
uint32_t palloc1_bitmap_next_object(const struct bitmap *map, uint32_t word);
uint32_t palloc1_bitmap_next_free(const struct bitmap *map, uint32_t word);

static inline bool word_is_used(const struct bitmap *map, uint32_t word) {
  return map->chunks[word / CHUNK_WORDS].used >> word % CHUNK_WORDS & 1;
}

static inline bool word_is_start(const struct bitmap *map, uint32_t word) {
  return map->chunks[word / CHUNK_WORDS].starts >> word % CHUNK_WORDS & 1;
}

/* No free run is longer than this. */
static inline uint32_t bitmap_room(const struct bitmap *map) {
  return map->will_not_fit ? map->will_not_fit - 1 : MAX_SMALL_WORDS;
}

/* count < CHUNK_WORDS */
static inline uint64_t low_bits(uint32_t count) { return (UINT64_C(1) << count) - 1; }

static inline void forget_bound(struct bitmap *map, uint32_t word) {
  map->chunk_bounds[word / CHUNK_WORDS] = BOUND_UNKNOWN;
  map->group_bounds[word / CHUNK_WORDS / GROUP_CHUNKS] = BOUND_UNKNOWN;
}

static inline void record_freed_words(struct bitmap *map, uint32_t first, uint32_t count) {
  forget_bound(map, first);
  map->hole_end = first + count;
  map->after_hole = map->first_zero > first + count ? map->first_zero : first + count;
  map->first_zero = first < map->first_zero ? first : map->first_zero;
  map->will_not_fit = 0;
  map->used_words -= count;
}

/* Every word below `end` is now used. */
static inline void advance_first_zero(struct bitmap *map, uint32_t end) {
  map->first_zero = end == map->hole_end ? map->after_hole : end;
}

/* Claims the page's first free words if they fit and end inside their chunk; else NO_WORD. What is
 * left of the run touches the same chunks as before, so the bounds stay true. */
static inline uint32_t bitmap_claim_quickly(struct bitmap *map, uint32_t count) {
  uint32_t index = map->first_zero / CHUNK_WORDS;
  struct chunk *chunk = &map->chunks[index];
  uint64_t used = chunk->used;
  if (used == UINT64_MAX)
    return NO_WORD;
  uint32_t bit = (uint32_t)__builtin_ctzll(~used);
  if (bit + count >= CHUNK_WORDS)
    return NO_WORD;
  uint64_t run = low_bits(count) << bit;
  if (used & run)
    return NO_WORD;
  chunk->used = used | run;
  chunk->starts = (chunk->starts & ~run) | UINT64_C(1) << bit;
  uint32_t first = index * CHUNK_WORDS + bit;
  advance_first_zero(map, first + count);
  map->used_words += count;
  return first;
}

/* Releases the words if they are exactly one live object that ends inside its chunk. */
static inline bool bitmap_release_quickly(struct bitmap *map, uint32_t first, uint32_t count) {
  struct chunk *chunk = &map->chunks[first / CHUNK_WORDS];
  uint32_t bit = first % CHUNK_WORDS;
  if (bit + count >= CHUNK_WORDS)
    return false;
  uint64_t run = low_bits(count);
  uint64_t later_words = (chunk->used & ~chunk->starts) >> bit;
  if (!(chunk->used >> bit & 1) || (later_words & (run << 1 | 1)) != run - 1)
    return false;
  chunk->used &= ~(run << bit);
  record_freed_words(map, first, count);
  return true;
}

#endif
