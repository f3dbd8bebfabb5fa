/* Searching and marking the word bitmap of one page. */
#include "palloc1/bitmap.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum word_kind { FREE_WORD, USED_WORD, OBJECT_START, ANY_START, NOT_A_LATER_WORD };

static inline uint64_t words_of_kind(const struct chunk *chunk, enum word_kind kind) {
  switch (kind) {
  case FREE_WORD:
    return ~chunk->used;
  case USED_WORD:
    return chunk->used;
  case OBJECT_START:
    return chunk->used & chunk->starts;
  case ANY_START:
    return chunk->starts;
  case NOT_A_LATER_WORD:
    return ~chunk->used | chunk->starts;
  }
  return 0;
}

static inline uint64_t bits_from(uint32_t word) { return UINT64_MAX << word % CHUNK_WORDS; }

static inline uint64_t bits_through(uint32_t word) {
  return UINT64_MAX >> (CHUNK_WORDS - 1 - word % CHUNK_WORDS);
}

/* The first word of this kind from `word` on, or `limit` if that comes first.
 * word <= limit <= PAGE_WORDS */
static inline uint32_t scan_up(const struct bitmap *map, enum word_kind kind, uint32_t word,
                               uint32_t limit) {
  uint32_t index = word / CHUNK_WORDS;
  uint64_t found = words_of_kind(&map->chunks[index], kind) & bits_from(word);
  while (!found) {
    if (++index * CHUNK_WORDS >= limit)
      return limit;
    found = words_of_kind(&map->chunks[index], kind);
  }
  return smaller(index * CHUNK_WORDS + (uint32_t)__builtin_ctzll(found), limit);
}

/* The last word that is used, or a start, at or below `word`. Word 0 is both. */
static inline uint32_t scan_down(const struct bitmap *map, enum word_kind kind, uint32_t word) {
  uint32_t index = word / CHUNK_WORDS;
  uint64_t found = words_of_kind(&map->chunks[index], kind) & bits_through(word);
  while (!found)
    found = words_of_kind(&map->chunks[--index], kind);
  return index * CHUNK_WORDS + CHUNK_WORDS - 1 - (uint32_t)__builtin_clzll(found);
}

/* Bit i of the result says whether bounds[i] >= wanted, for one group's worth of bounds. */
static inline uint32_t bounds_reaching(const int16_t *bounds, int16_t wanted) {
#ifdef __SSE2__
  __m128i too_short = _mm_set1_epi16((int16_t)(wanted - 1));
  __m128i low = _mm_cmpgt_epi16(_mm_loadu_si128((const __m128i *)bounds), too_short);
  __m128i high = _mm_cmpgt_epi16(_mm_loadu_si128((const __m128i *)bounds + 1), too_short);
  return (uint32_t)_mm_movemask_epi8(_mm_packs_epi16(low, high));
#else
  uint32_t reaching = 0;
  for (uint32_t i = 0; i < GROUP_CHUNKS; i++)
    reaching |= (uint32_t)(bounds[i] >= wanted) << i;
  return reaching;
#endif
}

static inline int16_t largest_bound(const int16_t *bounds, uint32_t count) {
  int16_t largest = 0;
  for (uint32_t i = 0; i < count; i++)
    largest = bounds[i] > largest ? bounds[i] : largest;
  return largest;
}

static inline int16_t as_bound(uint32_t count) { return (int16_t)smaller(count, BOUND_UNKNOWN); }

/* Tries each free run that touches the chunk, lowest first. */
static inline uint32_t search_chunk(struct bitmap *map, uint32_t index, uint32_t count) {
  uint32_t chunk_start = index * CHUNK_WORDS;
  uint32_t longest = 0;
  for (uint64_t untried = ~map->chunks[index].used; untried;) {
    uint32_t word = chunk_start + (uint32_t)__builtin_ctzll(untried);
    uint32_t first = word == chunk_start ? scan_down(map, USED_WORD, word) + 1 : word;
    if (word - first >= count)
      return first;
    uint32_t end = scan_up(map, USED_WORD, word, smaller(first + count, PAGE_WORDS));
    if (end - first == count)
      return first;
    longest = end - first > longest ? end - first : longest;
    untried = end < chunk_start + CHUNK_WORDS ? untried & bits_from(end) : 0;
  }
  map->chunk_bounds[index] = as_bound(longest);
  return NO_WORD;
}

static inline uint32_t search_group(struct bitmap *map, uint32_t group, uint32_t count) {
  const int16_t *bounds = &map->chunk_bounds[group * GROUP_CHUNKS];
  for (uint32_t left = bounds_reaching(bounds, as_bound(count)); left; left &= left - 1) {
    uint32_t first = search_chunk(map, group * GROUP_CHUNKS + (uint32_t)__builtin_ctz(left), count);
    if (first != NO_WORD)
      return first;
  }
  map->group_bounds[group] = largest_bound(bounds, GROUP_CHUNKS);
  return NO_WORD;
}

/* Runs do not overlap, so the first chunk that yields a fitting run yields the lowest. */
static uint32_t search_page(struct bitmap *map, uint32_t count) {
  uint32_t first_group = map->first_zero / CHUNK_WORDS / GROUP_CHUNKS;
  for (uint32_t block = first_group - first_group % GROUP_CHUNKS; block < PAGE_GROUPS;
       block += GROUP_CHUNKS) {
    for (uint32_t left = bounds_reaching(&map->group_bounds[block], as_bound(count)); left;
         left &= left - 1) {
      uint32_t first = search_group(map, block + (uint32_t)__builtin_ctz(left), count);
      if (first != NO_WORD)
        return first;
    }
  }
  uint32_t longest = (uint32_t)largest_bound(map->group_bounds, PADDED_GROUPS);
  map->will_not_fit = longest < BOUND_UNKNOWN ? smaller(longest + 1, count) : count;
  return NO_WORD;
}

void palloc1_bitmap_init(struct bitmap *map) {
  struct chunk *last = &map->chunks[PAGE_CHUNKS - 1];
  last->used = last->starts = bits_from(PAGE_WORDS);
  map->chunks[0].used |= 1;
  map->chunks[0].starts |= 1;
  map->first_zero = FIRST_WORD;
  forget_bound(map, FIRST_WORD);
}

uint32_t palloc1_bitmap_find(struct bitmap *map, uint32_t count) {
  if (count > bitmap_room(map))
    return NO_WORD;
  if (count < CHUNK_WORDS && map->chunks[map->first_zero / CHUNK_WORDS].used == UINT64_MAX) {
    /* Bring the first-zero index up to date, so that the next request can be a quick one. */
    uint32_t first_zero = search_page(map, 1);
    if (first_zero == NO_WORD)
      return NO_WORD;
    map->first_zero = first_zero;
    if (count == 1)
      return first_zero;
  }
  return search_page(map, count);
}

/* Boyer-Moore for a pattern of zeros: a used word rules out every run that would contain it. */
uint32_t palloc1_bitmap_find_aligned(struct bitmap *map, uint32_t count, uint32_t step,
                                     uint32_t phase) {
  uint32_t word = palloc1_bitmap_find(map, count);
  if (word == NO_WORD)
    return NO_WORD;
  uint64_t every_step = step < CHUNK_WORDS ? UINT64_MAX / low_bits(step) : 1;
  for (;;) {
    word += (0 - (word + phase)) & (step - 1);
    if (word + count > PAGE_WORDS)
      break;
    uint64_t candidates = ~map->chunks[word / CHUNK_WORDS].used >> word % CHUNK_WORDS & every_step;
    if (!candidates) {
      word += CHUNK_WORDS - word % CHUNK_WORDS;
      continue;
    }
    word += (uint32_t)__builtin_ctzll(candidates);
    if (word + count > PAGE_WORDS)
      break;
    uint32_t last_used = scan_down(map, USED_WORD, word + count - 1);
    if (last_used < word)
      return word;
    word = last_used + 1;
  }
  /* A run this long would have had an aligned fit in it. */
  if (count + step - 1 <= bitmap_room(map))
    map->will_not_fit = count + step - 1;
  return NO_WORD;
}

static inline void use_words(struct bitmap *map, uint32_t first, uint32_t count) {
  uint32_t last = first + count - 1;
  struct chunk *chunk = &map->chunks[first / CHUNK_WORDS];
  uint64_t run = bits_from(first);
  for (; chunk != &map->chunks[last / CHUNK_WORDS]; chunk++, run = UINT64_MAX) {
    chunk->used |= run;
    chunk->starts &= ~run;
  }
  run &= bits_through(last);
  chunk->used |= run;
  chunk->starts &= ~run;

  /* The chunk that vouched for the run may not touch what is left of it. */
  if (!word_is_used(map, first - 1))
    forget_bound(map, first - 1);
  forget_bound(map, last + 1);
  if (map->first_zero == first)
    advance_first_zero(map, last + 1);
  map->used_words += count;
}

void palloc1_bitmap_claim(struct bitmap *map, uint32_t first, uint32_t count) {
  use_words(map, first, count);
  map->chunks[first / CHUNK_WORDS].starts |= UINT64_C(1) << first % CHUNK_WORDS;
}

void palloc1_bitmap_release(struct bitmap *map, uint32_t first, uint32_t count) {
  uint32_t last = first + count - 1;
  struct chunk *chunk = &map->chunks[first / CHUNK_WORDS];
  uint64_t run = bits_from(first);
  for (; chunk != &map->chunks[last / CHUNK_WORDS]; chunk++, run = UINT64_MAX)
    chunk->used &= ~run;
  chunk->used &= ~(run & bits_through(last));
  record_freed_words(map, first, count);
}

bool palloc1_bitmap_resize(struct bitmap *map, uint32_t first, uint32_t count, uint32_t new_count) {
  uint32_t end = first + count;
  uint32_t new_end = first + new_count;
  if (new_end < end) {
    palloc1_bitmap_release(map, new_end, end - new_end);
  } else if (new_end > end) {
    if (new_end > PAGE_WORDS || scan_up(map, USED_WORD, end, new_end) != new_end)
      return false;
    use_words(map, end, new_end - end);
  }
  return true;
}

uint32_t palloc1_bitmap_object_words(const struct bitmap *map, uint32_t first) {
  return scan_up(map, NOT_A_LATER_WORD, first + 1, PAGE_WORDS) - first;
}

uint32_t palloc1_bitmap_start_below(const struct bitmap *map, uint32_t word) {
  return scan_down(map, ANY_START, word);
}

uint32_t palloc1_bitmap_next_object(const struct bitmap *map, uint32_t word) {
  return scan_up(map, OBJECT_START, word, PAGE_WORDS);
}

uint32_t palloc1_bitmap_next_free(const struct bitmap *map, uint32_t word) {
  return scan_up(map, FREE_WORD, word, PAGE_WORDS);
}
