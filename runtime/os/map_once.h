/* Tables that get their memory when they are first written, without a lock. */
#ifndef PALLOC_OS_MAP_ONCE_H
#define PALLOC_OS_MAP_ONCE_H

#include "os/memory.h"

/* Returns *place, which it first points at `size` zero bytes if it is NULL. NULL on failure. */
static inline void *os_map_once(void **place, size_t size) {
  void *known = load_acquire(*place);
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

#endif
