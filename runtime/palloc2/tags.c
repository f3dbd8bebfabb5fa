/* Makes room for the objects' tags. */
#include "palloc2/tags.h"

/* The areas grow by multiples of this, which is one of every page size. */
#define TAG_STEP (64 * KIB)

struct tag_area palloc2_tag_areas[SLOT_ZONE_COUNT + HUGE_ZONE_COUNT];
size_t palloc2_untagged_zones = SLOT_ZONE_COUNT;

/* No two objects of the zone start within the same 1 << shift bytes. */
static unsigned shift_of_zone(size_t zone) {
  return zone < SLOT_ZONE_COUNT ? floor_log2(palloc2_zones[zone].slot_size) : HUGE_CHUNK_SHIFT;
}

/* Of two threads that grow an area at once, one fails to map, and its object goes without a tag. */
static void grow(size_t zone, uintptr_t base) {
  struct tag_area *area = &palloc2_tag_areas[zone];
  unsigned shift = shift_of_zone(zone);
  uintptr_t start = HEAP_END + zone * TAG_AREA_BYTES;
  uintptr_t bias = start - ((HEAP_START + (zone << PALLOC_ZONE_SHIFT)) >> shift);
  uintptr_t limit = load_acquire(area->limit);
  uintptr_t from = limit ? bias + (limit >> shift) : start;
  uintptr_t to = align_up(bias + (base >> shift) + 1, TAG_STEP);
  if (from >= to || to > start + TAG_AREA_BYTES || os_map_at((void *)from, to - from) != OS_MAPPED)
    return;
  os_advise_huge_pages((void *)from, to - from, false);
  store_relaxed(area->bias, bias);
  store_relaxed(area->shift, shift);
  store_release(area->limit, (to - bias) << shift);
}

void *palloc2_set_first_tag(void *object, uint8_t value) {
  grow(class_of_address((uintptr_t)object), (uintptr_t)object);
  uint8_t *tag = find_tag((uintptr_t)object);
  if (tag)
    *tag = value;
  return object;
}
