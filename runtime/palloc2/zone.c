/* Maps each zone piece by piece: slots upwards from its gap, headers in its last part. */
#include "palloc2/zone.h"

#include "os/options.h"
#include "palloc2/placement.h"

#include <sys/single_threaded.h>

#define ZONE_BYTES ((uintptr_t)1 << PALLOC_ZONE_SHIFT)

/* Enough for the smallest class, where a header is 1/25 of its superpage, and for a random start.
 */
#define HEADER_AREA_BYTES (ZONE_BYTES / 16)
#define MAX_HEADER_OFFSET (HEADER_AREA_BYTES / 4)

/* Between the gap and the first slot, so that unchecked code's small underflows do not fault. */
#define WRITABLE_MARGIN (16 * KIB)

/* The spare headers spread the classes' first ones over the cache's sets. */
#define NEAR_HEADERS_STRIDE (NEAR_HEADERS + 1)
#define NEAR_HEADER_BYTES ((CLASS_COUNT * NEAR_HEADERS_STRIDE + 1) * sizeof(struct superpage))

/* A stagger is mapped, so it counts toward `ulimit -v`. Only the busiest classes get one. */
#define STAGGER_BYTES (512 * KIB)
#define MAX_STAGGERED_SLOT_SIZE KIB

/* Above this size a slot is a superpage by itself, which any thread can reuse once it is free. */
#define MAX_SHARING_SLOT_SIZE (8 * KIB + CLASS_PAD)

#define MIN_MAPPING_STEP (128 * KIB)
#define MAX_MAPPING_STEP (8 * MIB)

/* A huge page is resident as a whole. That wastes little only in a zone that is already large, and
 * whose objects are too small to have many pages that the program never touches. */
#define HUGE_PAGE_BYTES (2 * MIB)
#define HUGE_PAGES_FROM (16 * MIB)
#define HUGE_PAGES_MAX_SLOT_SIZE (8 * KIB)

EXPORT _Alignas(sizeof(struct palloc_zone)) struct palloc_zone __palloc_zones_v1[PALLOC_ZONE_COUNT];
struct zone palloc2_zone_table[PALLOC_ZONE_COUNT];
struct unlisted_slots palloc2_unlisted[SLOT_ZONE_COUNT];

/* The mapped part of an area that grows upwards. */
struct area {
  uintptr_t start, end;
};

/* Under the pool's lock. */
static struct zone_space {
  struct area slots, headers;
  size_t gap; /* the read-only bytes before `slots`; also read relaxed, without the lock */
  uintptr_t next_base;
  bool blocked; /* also read relaxed, without the lock */
  bool small_pages_only;
} spaces[CLASS_COUNT];
static struct superpage *near_headers;
static bool fast_frees_stay_closed;

static uintptr_t zone_start(unsigned size_class) { return HEAP_START + size_class * ZONE_BYTES; }

static uintptr_t header_area_start(unsigned size_class) {
  return zone_start(size_class + 1) - HEADER_AREA_BYTES;
}

static unsigned slot_shift_for(size_t slot_size) {
  if (slot_size > MAX_SHARING_SLOT_SIZE)
    return 0;
  size_t slots = MAX_SUPERPAGE_BYTES / slot_size;
  return floor_log2(slots < MAX_SUPERPAGE_SLOTS ? slots : MAX_SUPERPAGE_SLOTS);
}

/* Processors choose the sets of their TLBs, and guess at cache ways, by an address's low bits. If
 * all zones began at the same ones, a small heap's pages would keep evicting each other. */
static size_t stagger(unsigned size_class) {
  const unsigned pages_apart = 49; /* the golden section, so that near classes are far apart */
  return size_class * pages_apart * 4 * KIB % STAGGER_BYTES;
}

/* Returns the number of the first superpage. Slots count from address 0, so one may straddle the
 * zone's start. It and its successors up to that superpage are never used, but their trailers have
 * to be readable. */
static uint64_t place_slots(unsigned size_class) {
  const struct zone *zone = &palloc2_zones[size_class];
  struct zone_space *space = &spaces[size_class];
  uintptr_t start = zone_start(size_class), straddling = start - start % zone->slot_size;
  uintptr_t lowest = align_down((uintptr_t)trailer_of(straddling, zone->slot_size), os_page_size());
  size_t bytes = superpage_bytes(zone);

  uint64_t first = start / bytes + 1 + palloc2_choose(palloc2_longest_gap() / bytes);
  uintptr_t writable = align_down(first * bytes - WRITABLE_MARGIN, os_page_size());
  if (palloc2_is_randomised() && (writable <= lowest || os_map_zeros(lowest, writable - lowest)))
    store_relaxed(space->gap, larger(writable, lowest) - lowest);
  else
    first =
        (start + (zone->slot_size <= MAX_STAGGERED_SLOT_SIZE ? stagger(size_class) : 0)) / bytes +
        1;
  space->slots.start = space->slots.end = lowest + space->gap;
  space->next_base = first * bytes;
  return first;
}

static void set_up_zone(unsigned size_class) {
  struct zone *zone = &palloc2_zones[size_class];
  struct zone_space *space = &spaces[size_class];
  size_t slot_size = palloc2_slot_sizes[size_class];
  zone->slot_size = slot_size;
  zone->reciprocal = UINT64_MAX / slot_size + 1;
  zone->slot_shift = slot_shift_for(slot_size);
  zone->slots = 1U << zone->slot_shift;
  zone->slot_mask = zone->slots - 1;
  zone->trailer_offset = slot_size - PALLOC_TRAILER_SIZE;
  zone->superpage_reciprocal = UINT64_MAX / superpage_bytes(zone) + 1;

  uint64_t first_superpage = place_slots(size_class);
  space->headers.start = space->headers.end =
      header_area_start(size_class) +
      align_down(stagger(size_class) + palloc2_choose(MAX_HEADER_OFFSET), os_page_size());
  zone->first_far = first_superpage + NEAR_HEADERS;
  zone->header_bias[0] = (uintptr_t)&near_headers[1 + size_class * NEAR_HEADERS_STRIDE] -
                         first_superpage * sizeof(struct superpage);
  zone->header_bias[1] = space->headers.start - zone->first_far * sizeof(struct superpage);

  size_t entry = zone_of(zone_start(size_class));
  __palloc_zones_v1[entry].reciprocal = zone->reciprocal;
  __palloc_zones_v1[entry].slot_size = slot_size;
}

/* Maps the area up to `needed`, and if possible up to `wanted`. */
static enum os_map_result extend_area(struct area *area, uintptr_t needed, uintptr_t wanted) {
  if (needed <= area->end)
    return OS_MAPPED;
  needed = align_up(needed, os_page_size());
  uintptr_t end = wanted > needed ? align_up(wanted, os_page_size()) : needed;
  enum os_map_result result = os_map_at((void *)area->end, end - area->end);
  if (result != OS_MAPPED && end != needed) {
    end = needed;
    result = os_map_at((void *)area->end, end - area->end);
  }
  if (result == OS_MAPPED)
    area->end = end;
  return result;
}

static size_t mapping_step(const struct area *area) {
  size_t step = (area->end - area->start) / 2;
  return step < MIN_MAPPING_STEP   ? MIN_MAPPING_STEP
         : step > MAX_MAPPING_STEP ? MAX_MAPPING_STEP
                                   : step;
}

/* Where a zone's huge pages start; past all of its slots if it should have none. */
static uintptr_t huge_page_start(unsigned size_class) {
  if (palloc2_slot_sizes[size_class] > HUGE_PAGES_MAX_SLOT_SIZE || !options()->huge_pages)
    return UINTPTR_MAX;
  return align_down(spaces[size_class].slots.start, HUGE_PAGE_BYTES) + HUGE_PAGES_FROM;
}

static void advise_from(unsigned size_class, uintptr_t from) {
  const struct zone_space *space = &spaces[size_class];
  if (from < huge_page_start(size_class))
    from = huge_page_start(size_class);
  if (from < space->slots.end)
    os_advise_huge_pages((void *)from, space->slots.end - from, !space->small_pages_only);
}

void palloc2_zone_use_huge_pages(unsigned size_class, bool wanted) {
  if (spaces[size_class].small_pages_only == wanted) {
    spaces[size_class].small_pages_only = !wanted;
    advise_from(size_class, 0);
  }
}

static enum os_map_result map_slots(unsigned size_class, uintptr_t needed) {
  struct area *slots = &spaces[size_class].slots;
  uintptr_t old_end = slots->end;
  if (needed <= old_end)
    return OS_MAPPED;
  uintptr_t wanted = old_end + mapping_step(slots);
  if (wanted > huge_page_start(size_class))
    wanted = align_up(wanted, HUGE_PAGE_BYTES);
  if (wanted > header_area_start(size_class))
    wanted = needed;
  enum os_map_result result = extend_area(slots, needed, wanted);
  advise_from(size_class, old_end);
  return result;
}

static enum os_map_result map_far_headers(unsigned size_class, uintptr_t needed) {
  struct area *headers = &spaces[size_class].headers;
  uintptr_t wanted = headers->end + mapping_step(headers);
  return extend_area(headers, needed, wanted > zone_start(size_class + 1) ? needed : wanted);
}

static void set_extent(unsigned size_class, size_t superpage_count, uintptr_t end) {
  struct zone *zone = &palloc2_zones[size_class];
  spaces[size_class].next_base = end;
  store_release(zone->superpage_count, superpage_count);
  /* The limit leaves out the bytes that a lookup would send on to the unmapped next slot. */
  uintptr_t limit = zone->slot_size > EXACT_SLOT_LIMIT ? end - SLOT_MARGIN + 1 : end;
  store_release(zone->limit, limit);
  store_release(zone->exact_limit, zone->slot_size > EXACT_SLOT_LIMIT ? 0 : limit);
  store_release(zone->fast_limit, fast_frees_stay_closed ? 0 : zone->exact_limit);
  if (palloc2_unlisted[size_class].start)
    store_release(palloc2_unlisted[size_class].limit, limit);
  else
    store_release(__palloc_zones_v1[zone_of(end)].limit, limit);
}

static bool has_long_gap(unsigned size_class) {
  return spaces[size_class].gap > palloc2_longest_gap();
}

void palloc2_zones_give_up_long_gaps(void) {
  bool any = false;
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
    if (has_long_gap(size_class)) {
      palloc2_unlisted[size_class].start = spaces[size_class].slots.start;
      store_release(palloc2_unlisted[size_class].limit, palloc2_zones[size_class].limit);
      store_release(__palloc_zones_v1[zone_of(zone_start(size_class))].limit, 0);
      any = true;
    }
  }
  if (any && !__libc_single_threaded)
    os_let_threads_settle(); /* A lookup of a wild pointer may have read the old limit. */
  for (unsigned size_class = 0; size_class < CLASS_COUNT; size_class++) {
    struct zone_space *space = &spaces[size_class];
    if (has_long_gap(size_class)) {
      os_unmap_zeros(space->slots.start - space->gap, space->gap);
      store_relaxed(space->gap, 0);
    }
  }
}

size_t palloc2_zones_gap_bytes(void) {
  size_t bytes = 0;
  for (const struct zone_space *space = spaces; space < spaces + CLASS_COUNT; space++)
    bytes += load_relaxed(space->gap);
  return bytes;
}

void palloc2_zones_close_fast_frees(void) {
  fast_frees_stay_closed = true;
  for (struct zone *zone = palloc2_zones; zone < palloc2_zones + CLASS_COUNT; zone++)
    if (zone->fast_limit)
      store_relaxed(zone->fast_limit, 0);
}

enum os_map_result palloc2_zone_extend(unsigned size_class, struct superpage **result) {
  struct zone *zone = &palloc2_zones[size_class];
  struct zone_space *space = &spaces[size_class];
  if (!near_headers && !(near_headers = os_map(align_up(NEAR_HEADER_BYTES, os_page_size()))))
    return OS_NO_MEMORY;
  if (!zone->slot_size)
    set_up_zone(size_class);
  uintptr_t end = space->next_base + superpage_bytes(zone);
  if (end > header_area_start(size_class))
    store_relaxed(space->blocked, true);
  if (space->blocked)
    return OS_ADDRESS_UNAVAILABLE;

  struct superpage *superpage = nth_superpage(zone, zone->superpage_count);
  enum os_map_result mapped = zone->superpage_count < NEAR_HEADERS
                                  ? OS_MAPPED
                                  : map_far_headers(size_class, (uintptr_t)(superpage + 1));
  if (mapped == OS_MAPPED)
    mapped = map_slots(size_class, end);
  if (mapped != OS_MAPPED) {
    store_relaxed(space->blocked, mapped == OS_ADDRESS_UNAVAILABLE);
    return mapped;
  }

  superpage->base = space->next_base;
  superpage->reshelve_at = zone->slots;
  superpage->frees_until_reshelved = 0;
  for (unsigned word = 0; word < words_in_bitmap(zone); word++)
    superpage->free[word] = full_word(zone);
  set_extent(size_class, zone->superpage_count + 1, end);

  *result = superpage;
  return OS_MAPPED;
}

bool palloc2_zone_is_blocked(unsigned size_class) {
  return load_relaxed(spaces[size_class].blocked);
}

void palloc2_zone_shorten(unsigned size_class, size_t count) {
  set_extent(size_class, count, nth_superpage(&palloc2_zones[size_class], count)->base);
  store_relaxed(spaces[size_class].blocked, false);
}

void palloc2_zones_unmap_past_limits(void) {
  for (struct zone_space *space = spaces; space < spaces + CLASS_COUNT; space++) {
    uintptr_t end = align_up(space->next_base, os_page_size());
    if (end < space->slots.end && os_unmap((void *)end, space->slots.end - end))
      space->slots.end = end;
  }
}

size_t palloc2_zones_mapped_bytes(void) {
  size_t bytes = near_headers ? NEAR_HEADER_BYTES : 0;
  for (const struct zone_space *space = spaces; space < spaces + CLASS_COUNT; space++)
    bytes += space->slots.end - space->slots.start + space->headers.end - space->headers.start;
  return bytes;
}
