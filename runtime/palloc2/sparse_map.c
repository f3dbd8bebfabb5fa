/* A table indexed by address, which takes memory only where it is written. */
#include "palloc2/sparse_map.h"

#include "os/memory.h"

void *sparse_map_make_leaf(struct sparse_map *map, uintptr_t p, size_t leaf_size) {
  void **leaves = os_map_once((void **)&map->zones[zone_of(p)], LEAVES_PER_ZONE * sizeof(void *));
  return leaves ? os_map_once(&leaves[leaf_index(p)], leaf_size) : NULL;
}
