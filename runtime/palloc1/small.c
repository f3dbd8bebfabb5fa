/* Chooses the page for a small object, and so keeps the first half of the guarantee.
 *
 * Each page of small objects is on a recent list, or else the tree knows a `room` that no free run
 * in it exceeds. A free puts the page on a list; a failed search takes it off and lowers its room.
 * So once the lists are empty and the tree has no room, no page has a fitting run. */
#include "palloc1/small.h"

#include "palloc1/page_lock.h"
#include "palloc1/runs.h"
#include "palloc1/tree.h"

#include <string.h>

struct request {
  uint32_t size;
  uint32_t words;
  uint32_t step;       /* the alignment in words; 0 or 1 if any word will do */
  uint32_t dirty_size; /* set on success: the object's bytes from here on are still zero */
};

/* The page is locked. */
static inline uint32_t claim_lowest_run(struct page_record *page, const struct request *request) {
  uint32_t quick = request->step <= 1 ? bitmap_claim_quickly(&page->map, request->words) : NO_WORD;
  if (quick != NO_WORD)
    return quick;
  uint32_t first = request->step <= 1
                       ? palloc1_bitmap_find(&page->map, request->words)
                       : palloc1_bitmap_find_aligned(&page->map, request->words, request->step,
                                                     (uint32_t)(page->base / PALLOC_WORD));
  if (first != NO_WORD)
    palloc1_bitmap_claim(&page->map, first, request->words);
  return first;
}

/* The page is locked. */
static inline void *alloc_in_page(struct page_record *page, struct request *request) {
  uint32_t first = claim_lowest_run(page, request);
  if (first == NO_WORD)
    return NULL;
  uint32_t dirty_size = first < page->dirty_words ? (page->dirty_words - first) * PALLOC_WORD : 0;
  request->dirty_size = dirty_size < request->size ? dirty_size : request->size;
  record_dirty(page, first + request->words);
  void *object = word_address(page, first);
  *header_of(object) = request->size;
  return object;
}

static void choose_active_page(struct thread_record *heap) {
  struct page_record *page = heap->recent_frees.newest ? NULL : heap->recent_successes.newest;
  store_release(heap->active, page);
}

/* The page ends up at the head of the recent-success list, or on no list. */
static void *try_page(struct thread_record *heap, struct page_record *page,
                      struct request *request) {
  lock_page(page);
  void *object = alloc_in_page(page, request);
  if (page->list)
    list_remove(page);
  if (object)
    list_push(&heap->recent_successes, page);
  uint32_t room = bitmap_room(&page->map);
  unlock_page(page);
  if (!object)
    palloc1_tree_set_room(page, room);
  return object;
}

/* Not memset, which a program may replace: the page is locked. */
static void clear_bitmap(struct bitmap *map) {
  _Static_assert(sizeof *map % sizeof(uint32_t) == 0, "a bitmap is made of whole words");
  for (volatile uint32_t *word = (uint32_t *)map; word < (uint32_t *)(map + 1); word++)
    *word = 0;
}

static struct page_record *new_page(struct thread_record *heap) {
  bool is_zero;
  struct page_record *page = palloc1_take_run(heap, page_stride(), 1, &is_zero);
  if (!page)
    return NULL;
  lock_page(page);
  if (page->former_kind != PAGE_SMALL) {
    if (page->bitmap_was_used)
      clear_bitmap(&page->map);
    page->bitmap_was_used = true;
    palloc1_bitmap_init(&page->map);
    page->dirty_words = is_zero ? 0 : PAGE_WORDS;
  }
  page->kind = PAGE_SMALL;
  unlock_page(page);
  return page;
}

/* Leaves it to the tree to choose among the listed pages too. */
static void move_list_to_tree(struct page_list *list) {
  for (struct page_record *page; (page = list->newest);) {
    lock_page(page);
    list_remove(page);
    uint32_t room = bitmap_room(&page->map);
    unlock_page(page);
    palloc1_tree_set_room(page, room);
  }
}

static void *search_pages(struct thread_record *heap, struct request *request, uint32_t room) {
  if (PALLOC_THRIFTY) {
    store_relaxed(heap->searches, load_relaxed(heap->searches) + 1);
    move_list_to_tree(&heap->recent_frees);
    move_list_to_tree(&heap->recent_successes);
  }
  for (;;) {
    struct page_record *page = heap->recent_frees.newest;
    if (!page)
      page = heap->recent_successes.newest;
    if (!page)
      page = palloc1_tree_find_room(heap, room);
    if (!page)
      page = new_page(heap);
    if (!page)
      return NULL;
    void *object = try_page(heap, page, request);
    if (object)
      return object;
  }
}

void *palloc1_alloc_small(struct thread_record *heap, size_t size, size_t alignment, bool zeroed) {
  struct request request = {(uint32_t)size, (uint32_t)words_for(size),
                            (uint32_t)(alignment / PALLOC_WORD), 0};
  void *object = NULL;
  struct page_record *page = load_acquire(heap->active);
  if (page) {
    lock_page(page);
    if (page->owner == heap && page->kind == PAGE_SMALL)
      object = alloc_in_page(page, &request);
    unlock_page(page);
  }
  if (!object) {
    take_lock(&heap->lock);
    object = search_pages(heap, &request, (uint32_t)words_sure_to_fit(size, alignment));
    choose_active_page(heap);
    drop_lock(&heap->lock);
  }
  if (object && zeroed)
    memset(object, 0, request.dirty_size);
  return object;
}

static void give_up_if_empty(struct thread_record *heap, struct page_record *page) {
  lock_page(page);
  page->is_kept = false;
  bool is_empty = !page->map.used_words;
  if (is_empty) {
    page->kind = PAGE_FREE;
    page->former_kind = PAGE_SMALL;
  }
  unlock_page(page);
  if (!is_empty)
    return;
  if (page->list)
    list_remove(page);
  palloc1_tree_set_room(page, 0);
  choose_active_page(heap);
  palloc1_give_run(heap, page);
}

void palloc1_give_up_kept_page(struct thread_record *heap) {
  struct page_record *page = heap->kept_page;
  heap->kept_page = NULL;
  if (page)
    give_up_if_empty(heap, page);
}

/* The page that emptied last is kept as it is. Otherwise a program that allocates and frees one
 * object at a time would give up a page and set it up again for each. */
void palloc1_review_page(struct thread_record *heap, struct page_record *page) {
  const bool keeps_a_page = PALLOC_FREEBIRD > 1;
  take_lock(&heap->lock);
  lock_page(page);
  bool is_ours = page->owner == heap && page->kind == PAGE_SMALL;
  bool has_emptied = is_ours && !page->map.used_words && !page->is_kept;
  if (has_emptied)
    page->is_kept = keeps_a_page;
  unlock_page(page);

  if (is_ours && !page->list) {
    list_push(&heap->recent_frees, page);
    choose_active_page(heap);
  }
  if (has_emptied && keeps_a_page) {
    palloc1_give_up_kept_page(heap);
    heap->kept_page = page;
  } else if (has_emptied) {
    give_up_if_empty(heap, page);
  }
  drop_lock(&heap->lock);
}
