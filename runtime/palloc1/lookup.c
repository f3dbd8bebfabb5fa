/* Searches the threads' trees for an address, likeliest owner first. */
#include "palloc1/lookup.h"

#include "palloc1/page_lock.h"
#include "palloc1/tree.h"

#define RANKED_OWNERS 8

struct page_record *palloc1_page_hints[PAGE_HINT_COUNT];

/* The owners that this thread has had most to do with. Each hit swaps an owner with the one before
 * it. The rest are searched afterwards, and one of them that hits joins at the end. */
static OS_THREAD_LOCAL struct thread_record *owner_order[RANKED_OWNERS];

static size_t rank_of(const struct thread_record *heap) {
  size_t rank = 0;
  while (rank < RANKED_OWNERS && owner_order[rank] != heap)
    rank++;
  return rank;
}

static void promote(size_t rank) {
  if (rank == 0)
    return;
  struct thread_record *heap = owner_order[rank];
  owner_order[rank] = owner_order[rank - 1];
  owner_order[rank - 1] = heap;
}

static size_t admit(struct thread_record *heap) {
  size_t rank = rank_of(NULL);
  rank = rank < RANKED_OWNERS ? rank : RANKED_OWNERS - 1;
  owner_order[rank] = heap;
  return rank;
}

void palloc1_rank_owner_first(struct thread_record *heap) {
  size_t rank = rank_of(heap);
  for (rank = rank < RANKED_OWNERS ? rank : admit(heap); rank > 0; rank--)
    promote(rank);
}

static struct page_record *lock_page_in(struct thread_record *heap, uintptr_t address) {
  if (!load_relaxed(heap->root))
    return NULL;
  palloc1_read_lock(&heap->tree_lock);
  struct page_record *page = palloc1_tree_from(heap, address);
  if (page && page->base <= address) {
    lock_page(page);
    leave_hint(page);
  } else {
    page = NULL;
  }
  palloc1_read_unlock(&heap->tree_lock);
  return page;
}

static NOINLINE struct page_record *search_trees(uintptr_t address) {
  for (size_t rank = 0; rank < RANKED_OWNERS && owner_order[rank]; rank++) {
    struct page_record *page = lock_page_in(owner_order[rank], address);
    if (page) {
      promote(rank);
      return page;
    }
  }
  for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record) {
    struct page_record *page = rank_of(heap) < RANKED_OWNERS ? NULL : lock_page_in(heap, address);
    if (page) {
      admit(heap);
      return page;
    }
  }
  return NULL;
}

struct page_record *palloc1_lock_page_at(uintptr_t address) {
  struct page_record *page = hinted_page(address);
  if (page) {
    lock_page(page);
    if (page->kind != PAGE_UNUSED && address - page->base < page->length)
      return page;
    unlock_page(page);
  }
  return search_trees(address);
}
