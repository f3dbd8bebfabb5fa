/* The contract between a heap and the layers above it. Each library links exactly one heap.
 *
 * A heap sets no errno, prints no report and calls nothing that allocates. Every function is
 * thread-safe and works before any constructor has run.
 *
 * Each heap also has a header "fast_path.h", found through the include path, with:
 *   static inline void *heap_alloc_fast(size_t size);   NULL means: call heap_alloc
 *   static inline bool heap_free_fast(void *p);         false means: call heap_free
 * heap_free_fast takes any pointer, NULL included.
 *
 * If the header defines HEAP_HAS_SLOTS, the library has palloc2/closed_path.h and palloc2/tags.h.
 *
 * If it defines HEAP_CAN_HOLD, the library has sweep/.
 *
 * If it defines HEAP_HAS_FAST_QUERY, it also has these, for which the layers above otherwise use
 * heap_describe and an estimate:
 *   static inline struct heap_object heap_find_live(uintptr_t p);   all zero if there is none
 *   static inline bool heap_size_fast(const void *base, size_t *size);   may always decline
 *   size_t heap_storage_size(const void *base, size_t size);        the object with its rounding */
#ifndef PALLOC_HEAP_HEAP_H
#define PALLOC_HEAP_HEAP_H

#include "os/basics.h"

#define HEAP_MIN_ALIGNMENT 16
#define HEAP_SIZE_UNKNOWN SIZE_MAX

enum heap_status {
  HEAP_OK,
  HEAP_NO_MEMORY,
  HEAP_FOREIGN,      /* the address is outside this heap's memory */
  HEAP_NOT_A_BASE,   /* inside the heap, but no object ever started there */
  HEAP_ALREADY_FREE, /* the object that started there is freed */
  HEAP_DAMAGED,      /* the object's size record was overwritten */
};

enum heap_object_state { HEAP_OBJECT_NONE, HEAP_OBJECT_LIVE, HEAP_OBJECT_FREED };

struct heap_object {
  uintptr_t base;
  size_t size; /* as requested; HEAP_SIZE_UNKNOWN if a freed or damaged object has lost it */
  enum heap_object_state state;
};

struct heap_usage {
  size_t live_bytes;   /* in live objects, with their rounding */
  size_t free_bytes;   /* held for reuse and not given back to the OS */
  size_t mapped_bytes; /* address space in use, huge objects included */
  size_t huge_bytes;
  size_t huge_count;
};

/* `alignment` is a power of two. Returns NULL when there is no memory or the size is impossible. */
void *heap_alloc(size_t size, size_t alignment, bool zeroed);

/* Up to this size, calloc does best to take the fast path and heap_clear. Above it, it pays to ask
 * the heap whether the memory is zero already. */
#define HEAP_MAX_EAGERLY_CLEARED 8192

static inline void *heap_clear(void *p, size_t size) {
  /* Knowing the bound, GCC would inline a `rep stos`, which is slow to start. */
  __asm__("" : "+r"(size));
  return __builtin_memset(p, 0, size);
}

/* Any status but HEAP_OK leaves the heap unchanged. */
enum heap_status heap_free(void *p);

/* Resizes in place or moves. Any status but HEAP_OK leaves the object as it was. */
enum heap_status heap_realloc(void *p, size_t size, void **result);

/* A free in two steps, for a quarantine: after heap_retire the object counts as freed, and its
 * memory is not reused until heap_recycle. */
enum heap_status heap_retire(void *p);
void heap_recycle(void *p);

/* How much a realloc from `old_size` to `size` has to copy. That can be more than `old_size`, since
 * an overflow by unchecked code may have lowered the size on record. */
size_t heap_bytes_to_copy(const void *base, size_t old_size, size_t size);

/* The caller has made a realloc of its own: `fresh` is a copy of `old`, which is still live. */
void heap_announce_move(const void *old, size_t old_size, const void *fresh);

/* The object whose storage holds p, padding included. Takes any address. */
struct heap_object heap_describe(uintptr_t p);

/* From now on both fast paths decline on every thread, so the caller sees each operation. */
void heap_close_fast_paths(void);

/* Gives all the free memory it can back to the OS; true if there was any. */
bool heap_trim(void);

struct heap_usage heap_usage(void);

/* Between these two, other threads block when they allocate or free. The caller may do both. */
void heap_freeze(void);
void heap_thaw(void);

/* Visits each live object until `visit` returns false. The visitor may free the object. */
void heap_walk(bool (*visit)(void *base, size_t size, void *context), void *context);

#endif
