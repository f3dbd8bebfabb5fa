/* PALLOC1's fast paths: a page that is biased to this thread, and an object that lies within one
 * chunk of its bitmap. */
#ifndef PALLOC_PALLOC1_FAST_PATH_H
#define PALLOC_PALLOC1_FAST_PATH_H

#include "palloc1/lookup.h"
#include "palloc1/page_lock.h"
#include "palloc1/small.h"

#define QUICK_SIZE_LIMIT ((size_t)(CHUNK_WORDS - 1) * PALLOC_WORD - HEADER_SIZE)

/* The fast paths take sizes below this. Atomic; drops to 0 when they are closed. */
extern INTERNAL size_t palloc1_quick_size_limit;

/* An object of a pool may be resized only by heap_realloc, which keeps it in the pool. */
#define HEAP_HAS_POOLS
bool heap_is_in_pool(const void *p);

static inline void *heap_alloc_fast(size_t size) {
  struct thread_record *self = palloc1_self;
  if (size >= load_relaxed(palloc1_quick_size_limit) || !self)
    return NULL;
  struct page_record *page = load_acquire(self->active);
  if (!page || !enter_page(self, page))
    return NULL;
  void *object = NULL;
  if (page->owner == self && page->kind == PAGE_SMALL) {
    uint32_t first = bitmap_claim_quickly(&page->map, (uint32_t)words_for(size));
    if (first != NO_WORD) {
      object = word_address(page, first);
      *header_of(object) = (uint32_t)size;
    }
  }
  leave_page(self);
  return object;
}

/* The page is locked. */
static inline bool free_quickly(struct page_record *page, void *p) {
  uintptr_t offset = (uintptr_t)p - page->base;
  return page->kind == PAGE_SMALL && !page->is_metered && offset % PALLOC_WORD == 0 &&
         offset - PALLOC_WORD < PALLOC_PAGE_SIZE - PALLOC_WORD &&
         *header_of(p) < load_relaxed(palloc1_quick_size_limit) &&
         bitmap_release_quickly(&page->map, (uint32_t)(offset / PALLOC_WORD),
                                (uint32_t)words_for(*header_of(p)));
}

static inline bool heap_free_fast(void *p) {
  struct thread_record *self = palloc1_self;
  struct page_record *page = hinted_page((uintptr_t)p);
  if (!self || !page || !enter_page(self, page))
    return false;
  bool is_freed = free_quickly(page, p);
  struct thread_record *reviewer = is_freed && page_needs_review(page) ? page->owner : NULL;
  leave_page(self);
  if (unlikely(reviewer != NULL))
    palloc1_review_page(reviewer, page);
  return is_freed;
}

#endif
