/* Copies the heap's bitmaps of held objects. What is freed later has to wait for the next sweep,
 * which may be the first to see a pointer to it. */
#include "sweep/candidates.h"

#include "palloc2/hold.h"

#include <string.h>

static struct candidates *kept_mapping;

static size_t place_of(unsigned size_class) {
  return (zone_of(HEAP_START) + size_class) % SLOT_ZONE_COUNT;
}

/* With a spare word: the reciprocal may send the last bytes of a zone to the slot after it. */
static size_t words_for(const struct zone *zone, size_t superpages) {
  return superpages ? (superpages << zone->slot_shift) / WORD_BITS + 1 : 0;
}

static struct candidates *make_room(size_t words) {
  struct candidates *old = kept_mapping;
  size_t bytes = sizeof *old + words * sizeof(uint64_t);
  if (old && bytes <= old->mapped_bytes)
    return old;
  bytes = align_up(bytes + bytes / 2, os_page_size());
  struct candidates *fresh = os_map(bytes);
  if (!fresh)
    return NULL;
  fresh->mapped_bytes = bytes;
  store_release(kept_mapping, fresh); /* first, for a child that is forked just now */
  if (old)
    os_unmap(old, old->mapped_bytes);
  return fresh;
}

static size_t first_bit(const struct zone *zone, size_t position, unsigned word) {
  return (position << zone->slot_shift) + word * WORD_BITS;
}

static void copy_held(const struct zone *zone, size_t superpages, uint64_t *bits) {
  for (size_t position = 0; position < superpages; position++) {
    const struct superpage *superpage = nth_superpage(zone, position);
    bool is_owned = owner_of(superpage);
    for (unsigned word = 0; word < words_in_bitmap(zone); word++) {
      uint64_t held = is_owned ? held_slots(superpage, word) : 0;
      size_t bit = first_bit(zone, position, word);
      uint64_t earlier = bit % WORD_BITS ? bits[bit / WORD_BITS] : 0;
      bits[bit / WORD_BITS] = earlier | held << bit % WORD_BITS;
    }
  }
}

struct candidates *candidates_gather(void) {
  /* Not on the stack, which may be small. Zones can grow meanwhile, so they are measured once. */
  static size_t superpages[CLASS_COUNT];
  size_t words = 0;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
    superpages[size_class] = load_acquire(palloc2_zones[size_class].superpage_count);
    words += words_for(&palloc2_zones[size_class], superpages[size_class]);
  }
  struct candidates *candidates = make_room(words);
  if (!candidates)
    return NULL;

  candidates->work = candidates->batch_length = 0;
  candidates->search = NULL;
  uint64_t *bits = candidates->bits;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
    const struct zone *zone = &palloc2_zones[size_class];
    size_t count = superpages[size_class];
    copy_held(zone, count, bits);
    candidates->zones[place_of(size_class)] =
        (struct candidate_zone){count ? nth_superpage(zone, 0)->base : 0,
                                count * superpage_bytes(zone), zone->reciprocal, bits};
    bits += words_for(zone, count);
    candidates->work += count * sizeof(struct superpage);
  }

  candidates->has_huge = load_relaxed(palloc2_held_huge_count);
  for (size_t word = 0; candidates->has_huge && word < HUGE_CHUNK_COUNT / WORD_BITS; word++)
    candidates->chunks[word] = load_acquire(palloc2_held_chunks[word]);
  return candidates;
}

uint64_t candidates_in(const struct candidates *candidates, unsigned size_class, size_t position,
                       unsigned word) {
  const struct zone *zone = &palloc2_zones[size_class];
  if (position * superpage_bytes(zone) >= candidates->zones[place_of(size_class)].span)
    return 0;
  size_t bit = first_bit(zone, position, word);
  return candidates->zones[place_of(size_class)].bits[bit / WORD_BITS] >> bit % WORD_BITS &
         full_word(zone);
}

static void strike_huge(struct candidates *candidates, uintptr_t p) {
  uintptr_t base =
      candidates->has_huge && p - HUGE_START < HEAP_END - HUGE_START ? find_huge_slot(p).base : 0;
  if (base) {
    size_t chunk = (base - HUGE_START) >> HUGE_CHUNK_SHIFT;
    candidates->chunks[chunk / WORD_BITS] &= ~(UINT64_C(1) << chunk % WORD_BITS);
  }
}

/* Halves of words. Both processors are little-endian, and have vectors of this size. */
typedef int32_t halves __attribute__((vector_size(16)));
typedef uint32_t loose_halves __attribute__((vector_size(16), aligned(sizeof(uintptr_t))));

/* A bit for each of 32 words that lies in the heap's window. It tests upper halves only, shifted so
 * that the window starts at the least signed number. */
static inline uint32_t find_pointers(const uintptr_t *words) {
  const uint32_t shift = (uint32_t)INT32_MIN - (uint32_t)(HEAP_START >> 32);
  const int32_t end = INT32_MIN + (int32_t)((HEAP_END - HEAP_START) >> 32);
  const loose_halves *pairs = (const loose_halves *)words;
  loose_halves inside = {0, 0, 0, 0};
#pragma GCC unroll 8
  for (size_t i = 0; i < 8; i++) {
    loose_halves a = pairs[2 * i], b = pairs[2 * i + 1], upper = {a[1], a[3], b[1], b[3]};
    inside |= (loose_halves)((halves)(upper + shift) < end) & (loose_halves){1, 2, 4, 8} << 4 * i;
  }
  return inside[0] | inside[1] | inside[2] | inside[3];
}

/* Most words are ruled out with no branch, and only a pointer to a candidate leads to a store. */
static void strike_blocks(struct candidates *candidates, const uintptr_t *words, size_t count) {
  if (unlikely(candidates->search))
    slot_search_note(candidates->search, words, count * BLOCK_WORDS);
  for (; count; count--, words += BLOCK_WORDS) {
    for (size_t i = 0; i < BLOCK_WORDS; i += CACHE_LINE / sizeof *words)
      __builtin_prefetch((const char *)(words + i) + READ_AHEAD);
    uint64_t found = find_pointers(words) | (uint64_t)find_pointers(words + 32) << 32;
    for (; found; found &= found - 1) {
      uintptr_t p = load_relaxed(words[__builtin_ctzll(found)]); /* which may have changed */
      const struct candidate_zone *zone = &candidates->zones[zone_of(p) % SLOT_ZONE_COUNT];
      uintptr_t offset = p - zone->start;
      if (unlikely(offset >= zone->span)) {
        strike_huge(candidates, p);
        continue;
      }
      uint64_t slot = (uint64_t)(((unsigned __int128)offset * zone->reciprocal) >> 64);
      if (unlikely(zone->bits[slot / WORD_BITS] >> slot % WORD_BITS & 1))
        zone->bits[slot / WORD_BITS] ^= UINT64_C(1) << slot % WORD_BITS;
    }
  }
}

void candidates_strike_batch(struct candidates *candidates, size_t length) {
  for (; length % BLOCK_WORDS; length++)
    candidates->batch[length] = 0;
  strike_blocks(candidates, candidates->batch, length / BLOCK_WORDS);
  candidates->batch_length = 0;
}

void candidates_strike_range(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  const uintptr_t *words = (const uintptr_t *)align_up(start, sizeof *words);
  size_t count = (larger(end, (uintptr_t)words) - (uintptr_t)words) / sizeof *words;
  size_t rest = count % BLOCK_WORDS;
  candidates->work += count * sizeof *words;
  strike_blocks(candidates, words, count / BLOCK_WORDS);
  memcpy(candidates->batch + candidates->batch_length, words + count - rest, rest * sizeof *words);
  if ((candidates->batch_length += rest) >= BATCH_WORDS)
    candidates_strike_batch(candidates, candidates->batch_length);
}
