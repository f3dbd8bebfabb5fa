/* A table indexed by address, which takes memory only where it is written. It needs no lock, so
 * signal handlers may use it. Leaves start as zeros and are never unmapped. */
#ifndef PALLOC_PALLOC2_SPARSE_MAP_H
#define PALLOC_PALLOC2_SPARSE_MAP_H

/* A map has a cell for each granule, in leaves that cover 1 MiB of addresses. */
#define GRANULE_SHIFT 4
#define LEAF_SHIFT 20
#define GRANULES_PER_LEAF (1 << (LEAF_SHIFT - GRANULE_SHIFT))
#define LEAVES_PER_ZONE (1 << (PALLOC_ZONE_SHIFT - LEAF_SHIFT))

#ifndef __ASSEMBLER__
#include "palloc2/lookup.h"

/* Each pointer is set once, by compare-and-swap. */
struct sparse_map {
  void **zones[PALLOC_ZONE_COUNT];
};

static inline size_t leaf_index(uintptr_t p) { return (p >> LEAF_SHIFT) % LEAVES_PER_ZONE; }
static inline size_t granule_index(uintptr_t p) { return (p >> GRANULE_SHIFT) % GRANULES_PER_LEAF; }

/* NULL if nothing near p was ever written. */
static inline void *sparse_map_leaf(const struct sparse_map *map, uintptr_t p) {
  void **leaves = __atomic_load_n(&map->zones[zone_of(p)], __ATOMIC_ACQUIRE);
  return leaves ? __atomic_load_n(&leaves[leaf_index(p)], __ATOMIC_ACQUIRE) : NULL;
}

/* NULL if there is no memory. */
void *sparse_map_make_leaf(struct sparse_map *map, uintptr_t p, size_t leaf_size);
#endif

#endif
