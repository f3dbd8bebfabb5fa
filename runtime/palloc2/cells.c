/* The table of cells, and the short cuts to its tags. */
#include "palloc2/tags.h"

struct sparse_map palloc2_cells[CELL_KINDS];

void *palloc2_make_cell(enum cell_kind kind, struct cell_key key) {
  uintptr_t granules_per_zone = (uintptr_t)LEAVES_PER_ZONE * GRANULES_PER_LEAF;
  uintptr_t place = (key.zone * granules_per_zone + key.index % granules_per_zone) << GRANULE_SHIFT;
  sparse_map_make_leaf(&palloc2_cells[kind], place, GRANULES_PER_LEAF * cell_size(kind));
  return find_cell(kind, key);
}

void *palloc2_set_tag(void *object, struct bin *bin, uint8_t value) {
  struct cell_key key = key_of_object((uintptr_t)object);
  uint8_t *tag = make_cell(CELL_TAG, key);
  if (!tag)
    return object;
  *tag = value;
  size_t in_leaf = key.index % GRANULES_PER_LEAF;
  if (bin)
    bin->tags = (struct tag_leaf){key.index - in_leaf, tag - in_leaf};
  return object;
}

uint8_t palloc2_get_tag(uintptr_t base) {
  struct cell_key key = key_of_object(base);
  uint8_t *tag = find_cell(CELL_TAG, key);
  const struct zone *zone = &palloc2_zone_table[key.zone];
  if (tag && base < HUGE_START)
    store_relaxed(superpage_of_slot(zone, key.index)->tags, tag - (key.index & zone->slot_mask));
  return tag ? *tag : 0;
}
