/* Copies the heap's bitmaps of held objects. What is freed later has to wait for the next sweep,
 * which may be the first to see a pointer to it. */
#include "sweep/candidates.h"

#include "palloc2/hold.h"

static struct candidates *kept_mapping;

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

/* True if the zone has a held slot. */
static bool copy_held(const struct zone *zone, size_t superpages, uint64_t *bits) {
  uint64_t any = 0;
  for (size_t position = 0; position < superpages; position++) {
    const struct superpage *superpage = nth_superpage(zone, position);
    for (unsigned word = 0; word < words_in_bitmap(zone); word++) {
      uint64_t held = held_slots(superpage, word);
      size_t bit = first_bit(zone, position, word);
      uint64_t earlier = bit % WORD_BITS ? bits[bit / WORD_BITS] : 0;
      bits[bit / WORD_BITS] = earlier | held << bit % WORD_BITS;
      any |= held;
    }
  }
  return any;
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

  candidates->work = 0;
  uint64_t *bits = candidates->bits;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
    const struct zone *zone = &palloc2_zones[size_class];
    size_t count = superpages[size_class];
    candidates->zones[size_class] =
        copy_held(zone, count, bits)
            ? (struct candidate_zone){nth_superpage(zone, 0)->base, count * superpage_bytes(zone),
                                      zone->reciprocal, bits}
            : (struct candidate_zone){0, 0, 0, NULL};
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
  if (position * superpage_bytes(zone) >= candidates->zones[size_class].span)
    return 0;
  size_t bit = first_bit(zone, position, word);
  return candidates->zones[size_class].bits[bit / WORD_BITS] >> bit % WORD_BITS & full_word(zone);
}

/* Two words, as halves. Both processors are little-endian, and have vectors of this size. */
typedef int32_t halves __attribute__((vector_size(16)));
typedef uint32_t loose_halves __attribute__((vector_size(16), aligned(sizeof(uintptr_t))));
typedef uint64_t whole_words __attribute__((vector_size(16)));

enum { BLOCK_WORDS = 8 };

/* Tests upper halves only, shifted so that the heap's window starts at the least signed number. */
static bool points_into_heap(const uintptr_t *block) {
  const uint32_t shift = (uint32_t)INT32_MIN - (uint32_t)(HEAP_START >> 32);
  const int32_t end = INT32_MIN + (int32_t)((HEAP_END - HEAP_START) >> 32);
  const halves last = {INT32_MAX, end - 1, INT32_MAX, end - 1};
  const loose_halves *pairs = (const loose_halves *)block;
  whole_words outside =
      (whole_words)(((halves)(pairs[0] + shift) > last) & ((halves)(pairs[1] + shift) > last) &
                    ((halves)(pairs[2] + shift) > last) & ((halves)(pairs[3] + shift) > last));
  return !(outside[0] & outside[1]);
}

void candidates_strike_many(struct candidates *candidates, const uintptr_t *words, size_t count) {
  for (; count >= BLOCK_WORDS; count -= BLOCK_WORDS, words += BLOCK_WORDS)
    if (points_into_heap(words))
      candidates_strike(candidates, words, BLOCK_WORDS);
  candidates_strike(candidates, words, count);
}

void candidates_strike_range(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  start = align_up(start, sizeof start);
  if (start < end) {
    candidates_strike_many(candidates, (const uintptr_t *)start, (end - start) / sizeof start);
    candidates->work += end - start;
  }
}
