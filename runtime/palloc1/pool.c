/* Pools. Each is a thread record that belongs to no thread. */
#include "palloc_pool.h"

#include "os/text.h"
#include "palloc1/objects.h"
#include "palloc1/runs.h"
#include "palloc1/threads.h"

/* Records are never unmapped, so a destroyed pool can be recognised until its record is reused. */
static struct thread_record *record_of(const palloc_pool_t *pool) {
  struct thread_record *heap = (struct thread_record *)pool;
  if (load_relaxed(heap->role) != ROLE_POOL)
    text_fatal("%p is not a pool, or the pool has been destroyed", (const void *)pool);
  return heap;
}

static void *alloc(palloc_pool_t *pool, size_t size, size_t alignment, bool zeroed) {
  if (!pool || !alignment || alignment & (alignment - 1))
    return fail_with(EINVAL);
  void *object = palloc1_alloc_in(record_of(pool), size, alignment, zeroed);
  return object ? object : fail_with(ENOMEM);
}

EXPORT palloc_pool_t *palloc_pool_create(size_t limit) {
  struct thread_record *heap = palloc1_open_pool(limit == PALLOC_POOL_UNLIMITED ? SIZE_MAX : limit);
  return heap ? (palloc_pool_t *)heap : fail_with(ENOMEM);
}

EXPORT void *palloc_pool_malloc(palloc_pool_t *pool, size_t size) {
  return alloc(pool, size, HEAP_MIN_ALIGNMENT, false);
}

EXPORT void *palloc_pool_calloc(palloc_pool_t *pool, size_t count, size_t size) {
  size_t total;
  if (__builtin_mul_overflow(count, size, &total))
    total = SIZE_MAX;
  return alloc(pool, total, HEAP_MIN_ALIGNMENT, true);
}

EXPORT void *palloc_pool_aligned_alloc(palloc_pool_t *pool, size_t alignment, size_t size) {
  return alloc(pool, size, alignment, false);
}

EXPORT size_t palloc_pool_used(const palloc_pool_t *pool) {
  return pool ? load_relaxed(record_of(pool)->metered_bytes) : 0;
}

EXPORT void palloc_pool_destroy(palloc_pool_t *pool) {
  if (!pool)
    return;
  struct thread_record *heap = record_of(pool);
  take_lock(&heap->lock);
  store_relaxed(heap->active, NULL);
  heap->kept_page = NULL;
  while (heap->root)
    palloc1_unmap_run(heap, heap->root);
  heap->freebird_counter = 0;
  store_relaxed(heap->generation, heap->generation + 1);
  drop_lock(&heap->lock);
  palloc1_close_pool(heap);
}
