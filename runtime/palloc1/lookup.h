/* From an address to its page record. */
#ifndef PALLOC_PALLOC1_LOOKUP_H
#define PALLOC_PALLOC1_LOOKUP_H

#include "palloc1/records.h"

#define PAGE_HINT_COUNT 1024

/* A cache in front of the trees: the record whose base was last seen in each page-sized stretch of
 * addresses. Any thread writes it, with release order. An entry may be stale. */
extern INTERNAL struct page_record *palloc1_page_hints[PAGE_HINT_COUNT];

static inline struct page_record **hint_for(uintptr_t address) {
  return &palloc1_page_hints[address / PALLOC_PAGE_SIZE % PAGE_HINT_COUNT];
}

static inline void leave_hint(struct page_record *page) {
  store_release(*hint_for(page->base), page);
}

/* A guess, or NULL. Pages are not aligned to their size, so the right one may start in the stretch
 * below the address's own. */
static inline struct page_record *hinted_page(uintptr_t address) {
  struct page_record *here = load_acquire(*hint_for(address));
  struct page_record *below = load_acquire(*hint_for(address - PALLOC_PAGE_SIZE));
  return here && address - load_relaxed(here->base) < PALLOC_PAGE_SIZE ? here : below;
}

/* The record whose run holds the address, locked; or NULL. Takes any address. */
struct page_record *palloc1_lock_page_at(uintptr_t address);

/* Makes this the first tree that the calling thread searches. */
void palloc1_rank_owner_first(struct thread_record *heap);

#endif
