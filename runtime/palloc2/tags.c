/* Makes room for the objects' tags. */
#include "palloc2/tags.h"

#include "heap/heap.h"
#include "os/map_once.h"

uint8_t **palloc2_tags[SLOT_ZONE_COUNT + 1];
uintptr_t palloc2_tagging;

void palloc2_start_tagging(void) {
  heap_freeze();
  store_relaxed(palloc2_tagging, GATE_TAGGED);
  heap_thaw();
}

void *palloc2_set_first_tag(void *object, uint8_t value) {
  struct tag_key key = tag_key_of((uintptr_t)object);
  void **leaves = os_map_once((void **)&palloc2_tags[key.size_class], TAG_LEAVES * sizeof *leaves);
  if (leaves && os_map_once(&leaves[key.index / TAGS_PER_LEAF % TAG_LEAVES], TAGS_PER_LEAF))
    *find_tag(key) = value;
  return object;
}
