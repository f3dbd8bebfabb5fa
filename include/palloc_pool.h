/* Pools: heaps that a program creates, allocates from on any thread, and destroys whole.
 *
 * These functions are in libpalloc1 only. A pool's objects are ordinary heap objects: free releases
 * one early, realloc keeps it in its pool, and the queries know it. */
#ifndef PALLOC_POOL_H
#define PALLOC_POOL_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct palloc_pool palloc_pool_t;

#define PALLOC_POOL_UNLIMITED ((size_t)0)

/* The pool's live objects may take up to `limit` bytes together. Each counts as its size plus 4,
 * rounded up to the heap's word. Returns NULL, with errno ENOMEM, if there is no memory. */
palloc_pool_t *palloc_pool_create(size_t limit);

/* As malloc, calloc and aligned_alloc. They return NULL, and set errno to ENOMEM when memory or the
 * limit has run out, or to EINVAL when the pool is NULL or the alignment is not a power of two. */
void *palloc_pool_malloc(palloc_pool_t *pool, size_t size);
void *palloc_pool_calloc(palloc_pool_t *pool, size_t count, size_t size);
void *palloc_pool_aligned_alloc(palloc_pool_t *pool, size_t alignment, size_t size);

/* The bytes that count towards the limit now, whether or not there is one. 0 for NULL. */
size_t palloc_pool_used(const palloc_pool_t *pool);

/* Frees every object of the pool, and gives its pages back to the OS. No other thread may be using
 * the pool or its objects. NULL is ignored. */
void palloc_pool_destroy(palloc_pool_t *pool);

#ifdef __cplusplus
}
#endif

#endif
