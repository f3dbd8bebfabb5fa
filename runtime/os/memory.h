/* Address space and pages. Nothing here allocates, changes errno or can be replaced by the program.
 *
 * Addresses and sizes are multiples of the page size, and new memory is zeroed and writable. */
#ifndef PALLOC_OS_MEMORY_H
#define PALLOC_OS_MEMORY_H

#include "os/basics.h"

/* As getauxval: what the kernel told the process as it started, or 0. */
unsigned long os_auxiliary_value(unsigned long type);

size_t os_page_size(void);

/* Maps wherever the kernel likes. NULL on failure. */
void *os_map(size_t size);

/* The same, at a multiple of `alignment`, which is a power of two. */
void *os_map_aligned(size_t size, size_t alignment);

/* The kernel puts a new mapping beside the last, which is often a thread's stack. There it costs
 * the process one of its 65,530 mappings, and is in reach of a neighbour's overflow. Within a
 * cluster, mappings touch only each other, and count as one. */
enum os_cluster {
  OS_CLUSTER_RECORDS,
  OS_CLUSTER_OBJECTS, /* what the program writes, and may overflow */
  OS_CLUSTER_TABLES,  /* what is advised against huge pages, and so merges only with its like */
  OS_CLUSTER_COUNT,
};

/* As os_map, but in the cluster if there is room for one, as there is with 64-bit addresses. */
void *os_map_in_cluster(size_t size, enum os_cluster cluster);

enum os_map_result {
  OS_MAPPED,
  OS_NO_MEMORY,
  OS_ADDRESS_UNAVAILABLE, /* something else is there, or the process has no such address */
};

/* Maps exactly at `address`, and never over another mapping. */
enum os_map_result os_map_at(void *address, size_t size);

/* A vast mapping is harmless only if it takes advice and is not filled in at once, as it would be
 * after mlockall(MCL_FUTURE). False in a sandbox, where there is no asking. */
bool os_can_map_sparsely(void);

/* As os_map_at, for pages that are only ever read. Of all limits they count only against RLIMIT_AS,
 * and they stay out of core files. */
bool os_map_zeros(uintptr_t address, size_t size);
void os_unmap_zeros(uintptr_t address, size_t size);

/* Maps a vast table, of which little will be touched, at the first of these places that is free. It
 * stays out of core files. There can be only one. NULL if it is refused, or would do harm. */
void *os_reserve_table(const uintptr_t *places, size_t count, size_t size);
void os_shrink_table(size_t kept);

/* That table is too large to be in the ledger, or to be searched. */
bool os_is_in_reserved_table(uintptr_t address);

/* False if the kernel refused, as it does when a split would make too many mappings. */
bool os_unmap(void *address, size_t size);

/* Grows or shrinks a mapping without copying. NULL, with the mapping unchanged, on failure. */
void *os_remap(void *address, size_t old_size, size_t new_size, bool may_move);

/* Moves a mapping without copying, and resizes it. `target` is a mapping of `new_size` bytes that
 * the caller gives up either way. On failure the source is unchanged. */
bool os_remap_onto(void *address, size_t old_size, void *target, size_t new_size);

/* Gives the pages back to the OS; they stay mapped and read as zero. False if they may have kept
 * their contents, as locked pages do. */
bool os_purge(void *address, size_t size);

/* Makes the pages resident and writable now. Only a hint; `size` may be any number. */
void os_prefault(void *address, size_t size);

/* Asks for transparent huge pages, or for none. Only a hint. */
void os_advise_huge_pages(void *address, size_t size, bool wanted);

/* Whether the 8 bytes at this aligned address can be read. Takes any address. */
bool os_is_readable(uintptr_t address);

/* For tables that get their memory when they are first written, without a lock. Returns *place,
 * which it first points at `size` zero bytes if it is NULL. NULL on failure. */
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
