/* PALLOC1's fast paths: one page lock, and an object that lies within one chunk of the bitmap. */
#ifndef PALLOC_PALLOC1_FAST_PATH_H
#define PALLOC_PALLOC1_FAST_PATH_H

#include "palloc1/lookup.h"
#include "palloc1/small.h"
#include "palloc1/threads.h"

#define QUICK_SIZE_LIMIT ((size_t)(CHUNK_WORDS - 1) * PALLOC_WORD - HEADER_SIZE)

/* The fast paths take sizes below this. Atomic; drops to 0 when they are closed. */
extern INTERNAL size_t palloc1_quick_size_limit;

/* size < QUICK_SIZE_LIMIT */
static inline void *alloc_quickly(struct thread_record *heap, size_t size) {
  struct page_record *page = __atomic_load_n(&heap->active, __ATOMIC_ACQUIRE);
  if (!page || !try_lock(&page->lock))
    return NULL;
  void *object = NULL;
  if (page->owner == heap && page->kind == PAGE_SMALL) {
    uint32_t first = bitmap_claim_quickly(&page->map, (uint32_t)words_for(size));
    if (first != NO_WORD) {
      object = word_address(page, first);
      *header_of(object) = (uint32_t)size;
    }
  }
  end_try_lock(&page->lock);
  return object;
}

static inline void *heap_alloc_fast(size_t size) {
  struct thread_record *heap = palloc1_own_heap;
  return size < PEEK(palloc1_quick_size_limit) && heap ? alloc_quickly(heap, size) : NULL;
}

static inline bool heap_free_fast(void *p) {
  struct page_record *page = hinted_page((uintptr_t)p);
  if (!page || !try_lock(&page->lock))
    return false;
  uintptr_t offset = (uintptr_t)p - page->base;
  bool is_freed = page->kind == PAGE_SMALL && !page->is_metered && offset % PALLOC_WORD == 0 &&
                  offset - PALLOC_WORD < PALLOC_PAGE_SIZE - PALLOC_WORD &&
                  *header_of(p) < PEEK(palloc1_quick_size_limit) &&
                  bitmap_release_quickly(&page->map, (uint32_t)(offset / PALLOC_WORD),
                                         (uint32_t)words_for(*header_of(p)));
  struct thread_record *reviewer = is_freed && page_needs_review(page) ? page->owner : NULL;
  end_try_lock(&page->lock);
  if (__builtin_expect(reviewer != NULL, 0))
    palloc1_review_page(reviewer, page);
  return is_freed;
}

#endif
