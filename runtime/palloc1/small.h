/* Small objects: choosing the page, and what a free means for its page. */
#ifndef PALLOC_PALLOC1_SMALL_H
#define PALLOC_PALLOC1_SMALL_H

#include "palloc1/records.h"

/* A free run of this many words holds the request wherever it lies. size <= MAX_SMALL_SIZE */
static inline size_t words_sure_to_fit(size_t size, size_t alignment) {
  return words_for(size) + (alignment > PALLOC_WORD ? alignment / PALLOC_WORD - 1 : 0);
}

static inline bool is_small_request(size_t size, size_t alignment) {
  return size <= MAX_SMALL_SIZE && words_sure_to_fit(size, alignment) <= MAX_SMALL_WORDS;
}

/* Takes the locks it needs. NULL if there is no memory. */
void *palloc1_alloc_small(struct thread_record *heap, size_t size, size_t alignment, bool zeroed);

/* Puts the page on the recent-free list, or on the free-page list if it is empty. The caller holds
 * no lock, so the page may have left `heap` by now. */
void palloc1_review_page(struct thread_record *heap, struct page_record *page);

/* Moves the kept page to the free-page list if it is empty. Needs the thread record's lock. */
void palloc1_give_up_kept_page(struct thread_record *heap);

/* Whether a free in this locked page has to be followed by palloc1_review_page. */
static inline bool page_needs_review(const struct page_record *page) {
  return !load_relaxed(page->list) || (!page->map.used_words && !page->is_kept);
}

/* Records that words below `end` are in use. Quick claims record nothing, since they stay within
 * the chunk that holds the word after an earlier claim. */
static inline void record_dirty(struct page_record *page, uint32_t end) {
  uint32_t chunk_end = end - end % CHUNK_WORDS + CHUNK_WORDS;
  if (page->dirty_words < chunk_end)
    page->dirty_words = chunk_end;
}

#endif
