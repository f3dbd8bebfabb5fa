/* Palloc's public interface, for C99 and C++. Both libpalloc2 and libpalloc1 provide all of it. */
#ifndef PALLOC_H
#define PALLOC_H

#include "palloc_abi.h"
#include "palloc_pool.h"

#include <stddef.h>
#include <stdint.h>

/* Put this before a function to compile it without checks. */
#if defined(__has_attribute)
#if __has_attribute(disable_sanitizer_instrumentation)
#define PALLOC_UNCHECKED __attribute__((disable_sanitizer_instrumentation))
#endif
#endif
#ifndef PALLOC_UNCHECKED
#define PALLOC_UNCHECKED
#endif

/* Put this after a field's declarator to let accesses run from it into its neighbours. */
#ifdef __PALLOC__
#define PALLOC_UNBOUNDED __attribute__((annotate("palloc.unbounded")))
#else
#define PALLOC_UNBOUNDED
#endif

/* The trailer of an annotated container does not give its size, so the inline query makes a call.
 */
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define PALLOC_ANNOTATES_CONTAINERS
#endif
#endif

/* Tells GCC that a query does not read what its argument points to. */
#if defined(__GNUC__) && __GNUC__ >= 11 && !defined(__clang__)
#define PALLOC_ADDRESS_ONLY __attribute__((access(none, 1)))
#else
#define PALLOC_ADDRESS_ONLY
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Queries. Each is about the live heap object that p points into or just past. They take any bit
 * pattern and never fault. In libpalloc2 they take no lock and are safe in a signal handler. */

struct palloc_extent {
  void *base;  /* NULL if there is no such object */
  size_t size; /* as requested, not as rounded; 0 if there is no such object */
};

void *palloc_object_base(const void *p) PALLOC_ADDRESS_ONLY;
size_t palloc_object_size(const void *p) PALLOC_ADDRESS_ONLY;
struct palloc_extent palloc_object_extent(const void *p) PALLOC_ADDRESS_ONLY;

/* The bytes from p to the object's end; 0 if there is no such object. */
size_t palloc_bytes_left(const void *p) PALLOC_ADDRESS_ONLY;

/* palloc_object_extent for hot loops: the same answers, with no call for a pointer into one of
 * libpalloc2's size classes. */
PALLOC_UNCHECKED static inline struct palloc_extent palloc_object_extent_inline(const void *p) {
#if defined(__GNUC__) && defined(__SIZEOF_INT128__) && UINTPTR_MAX == UINT64_MAX &&                \
    !defined(PALLOC_ANNOTATES_CONTAINERS)
  __extension__ typedef unsigned __int128 palloc_product;
  const struct palloc_zone *zones = __palloc_zones_v1;
  uint64_t address = (uintptr_t)p;
  size_t zone = (address >> PALLOC_ZONE_SHIFT) % PALLOC_ZONE_COUNT;
  if (__builtin_expect(address < __atomic_load_n(&zones[zone].limit, __ATOMIC_ACQUIRE), 1)) {
    uint64_t slot_size = zones[zone].slot_size;
    uint64_t index = (uint64_t)(((palloc_product)address * zones[zone].reciprocal) >> 64);
    uint64_t base = index * slot_size;
    uint64_t room = slot_size - PALLOC_TRAILER_SIZE;
    uint64_t size = __atomic_load_n((const uint64_t *)(base + room), __ATOMIC_RELAXED) - base;
    if (__builtin_expect(size <= room && address - base <= size, 1)) {
      struct palloc_extent extent = {(void *)base, size};
      return extent;
    }
  }
#endif
  return palloc_object_extent(p);
}
#undef PALLOC_ANNOTATES_CONTAINERS

/* Between these calls, other threads block when they allocate or free; the caller may do both.
 * Pairs nest. Stop other threads after palloc_freeze, not before: one may be inside the heap. */
void palloc_freeze(void);
void palloc_thaw(void);

/* Calls `visit` on each live object until it returns nonzero, and returns that value, or 0. The
 * heap is frozen meanwhile. `visit` may free objects; those it allocates may be visited or not. */
int palloc_walk(int (*visit)(void *base, size_t size, void *context), void *context);

/* The C library's functions under other names. They reach Palloc's heap even where it is not the
 * process's malloc, as after dlopen. */
void *palloc_malloc(size_t size);
void *palloc_calloc(size_t count, size_t size);
void *palloc_realloc(void *p, size_t size);
void *palloc_aligned_alloc(size_t alignment, size_t size);
int palloc_posix_memalign(void **result, size_t alignment, size_t size);
void palloc_free(void *p);
size_t palloc_malloc_usable_size(void *p);
int palloc_malloc_trim(size_t pad);

/* A program may define this to return options in the form of PALLOC_OPTIONS, which overrides them.
 * It may be called before any constructor, from the first malloc, so return a constant. */
#pragma GCC visibility push(default)
const char *__palloc_default_options(void);
#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
