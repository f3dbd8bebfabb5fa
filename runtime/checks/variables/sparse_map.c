/* A table indexed by address, which takes memory only where it is written. */
#include "checks/variables/sparse_map.h"

#include "os/memory.h"

static void *map_once(void **place, size_t size) {
  void *known = __atomic_load_n(place, __ATOMIC_ACQUIRE);
  if (known)
    return known;
  size = align_up(size, os_page_size());
  void *fresh = os_map_in_cluster(size, OS_CLUSTER_TABLES);
  if (!fresh)
    return NULL;
  os_advise_huge_pages(fresh, size, false);
  if (__atomic_compare_exchange_n(place, &known, fresh, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
    return fresh;
  os_unmap(fresh, size);
  return known;
}

void *sparse_map_make_leaf(struct sparse_map *map, uintptr_t p, size_t leaf_size) {
  void **leaves = map_once((void **)&map->zones[zone_of(p)], LEAVES_PER_ZONE * sizeof(void *));
  return leaves ? map_once(&leaves[leaf_index(p)], leaf_size) : NULL;
}
