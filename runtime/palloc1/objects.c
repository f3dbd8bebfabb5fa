/* Allocating, freeing and resizing: the half of the heap contract that changes objects. */
#include "palloc1/objects.h"

#include "palloc1/fast_path.h"
#include "palloc1/runs.h"
#include "palloc1/threads.h"
#include "palloc1/tree.h"

#include <string.h>

#define MIN_PURGED_SIZE (192 * KIB)
#define PURGED_BYTES_PER_SEARCH 128

size_t palloc1_quick_size_limit = QUICK_SIZE_LIMIT;

void heap_close_fast_paths(void) { store_relaxed(palloc1_quick_size_limit, 0); }

/* What an object counts for towards its pool's limit. */
static size_t metered_size(size_t size) { return words_for(size) * PALLOC_WORD; }

static bool charge(struct thread_record *heap, size_t bytes) {
  if (!heap->limit)
    return true;
  size_t used = load_relaxed(heap->metered_bytes);
  do {
    if (bytes > heap->limit - used)
      return false;
  } while (!cas_relaxed(heap->metered_bytes, &used, used + bytes));
  return true;
}

static void refund(struct thread_record *heap, size_t bytes) {
  if (heap->limit)
    __atomic_fetch_sub(&heap->metered_bytes, bytes, __ATOMIC_RELAXED);
}

static void *alloc_large(struct thread_record *heap, size_t size, size_t alignment, bool zeroed) {
  size_t length = run_length_for(size);
  bool is_zero;
  void *object = NULL;
  take_lock(&heap->lock);
  struct page_record *run = palloc1_take_run(heap, length, alignment, &is_zero);
  if (run) {
    lock_page(run);
    run->kind = PAGE_LARGE;
    run->size = size;
    object = (void *)run->base;
    unlock_page(run);
  }
  drop_lock(&heap->lock);
  if (object && zeroed && !is_zero && !(size > MAX_KEPT_RUN && os_purge(object, length)))
    memset(object, 0, size);
  return object;
}

static inline void *alloc_once(struct thread_record *heap, size_t size, size_t alignment,
                               bool zeroed) {
  return is_small_request(size, alignment) ? palloc1_alloc_small(heap, size, alignment, zeroed)
                                           : alloc_large(heap, size, alignment, zeroed);
}

static bool unmap_all_free_runs(void) {
  bool had_any = false;
  for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record) {
    take_lock(&heap->lock);
    palloc1_give_up_kept_page(heap);
    had_any |= palloc1_unmap_free_runs(heap);
    drop_lock(&heap->lock);
  }
  return had_any;
}

void *palloc1_alloc_in(struct thread_record *heap, size_t size, size_t alignment, bool zeroed) {
  if (size > PTRDIFF_MAX || alignment > PTRDIFF_MAX - size || !charge(heap, metered_size(size)))
    return NULL;
  void *object = alloc_once(heap, size, alignment, zeroed);
  if (!object && unmap_all_free_runs())
    object = alloc_once(heap, size, alignment, zeroed);
  if (!object)
    refund(heap, metered_size(size));
  return object;
}

void *heap_alloc(size_t size, size_t alignment, bool zeroed) {
  struct thread_record *heap = own_heap();
  return heap ? palloc1_alloc_in(heap, size, alignment, zeroed) : NULL;
}

/* An object whose page is locked. */
struct held_object {
  struct page_record *page;
  size_t size;
  uint32_t first_word; /* NO_WORD if the object is large */
  bool is_retired;
};

static inline enum heap_status check_small(struct held_object *object, const void *p) {
  const struct page_record *page = object->page;
  uintptr_t offset = (uintptr_t)p - page->base;
  uint32_t first = (uint32_t)(offset / PALLOC_WORD);
  if (offset >= PALLOC_PAGE_SIZE || offset % PALLOC_WORD || first == NO_WORD ||
      !word_is_start(&page->map, first))
    return HEAP_NOT_A_BASE;
  if (!word_is_used(&page->map, first))
    return HEAP_ALREADY_FREE;
  object->first_word = first;
  object->size = *header_of(p) & ~HEADER_RETIRED;
  object->is_retired = *header_of(p) & HEADER_RETIRED;
  return words_for(object->size) == palloc1_bitmap_object_words(&page->map, first) ? HEAP_OK
                                                                                   : HEAP_DAMAGED;
}

static inline enum heap_status check_large(struct held_object *object, const void *p) {
  const struct page_record *run = object->page;
  if ((uintptr_t)p != run->base || shown_kind(run) == PAGE_UNUSED)
    return HEAP_NOT_A_BASE;
  object->size = run->size;
  object->is_retired = run->kind == PAGE_RETIRED;
  return run->kind == PAGE_FREE ? HEAP_ALREADY_FREE : HEAP_OK;
}

/* Finds the live, or else the retired, object at p, in a locked page or NULL. Only HEAP_OK leaves
 * the page locked. */
static inline enum heap_status hold_object_in(struct page_record *page, const void *p, bool retired,
                                              struct held_object *object) {
  *object = (struct held_object){.page = page};
  if (!object->page)
    return HEAP_FOREIGN;
  enum heap_status status =
      shown_kind(object->page) == PAGE_SMALL ? check_small(object, p) : check_large(object, p);
  if (status == HEAP_OK && object->is_retired != retired)
    status = HEAP_ALREADY_FREE;
  if (status != HEAP_OK)
    unlock_page(object->page);
  return status;
}

static enum heap_status hold_object(const void *p, bool retired, struct held_object *object) {
  return hold_object_in(palloc1_lock_page_at((uintptr_t)p), p, retired, object);
}

static inline void unlock_after_free(struct page_record *page) {
  struct thread_record *reviewer = page_needs_review(page) ? page->owner : NULL;
  unlock_page(page);
  if (reviewer)
    palloc1_review_page(reviewer, page);
}

/* Gives a dying object's memory back to the OS if the heap has done enough other work to pay for
 * faulting it in again. So a loop that reuses one big buffer purges nothing. */
static void purge_if_affordable(const struct held_object *object) {
  struct thread_record *heap = object->page->owner;
  if (load_relaxed(heap->searches) < object->size / PURGED_BYTES_PER_SEARCH)
    return;
  store_relaxed(heap->searches, 0);
  uintptr_t base = (uintptr_t)word_address(object->page, object->first_word);
  uintptr_t from = align_up(base, os_page_size());
  os_purge((void *)from, align_down(base + object->size, os_page_size()) - from);
}

/* Frees the object and unlocks its page. */
static inline void release(const struct held_object *object) {
  struct page_record *page = object->page;
  struct thread_record *heap = page->owner;
  if (PALLOC_THRIFTY && object->size >= MIN_PURGED_SIZE && object->size <= MAX_KEPT_RUN)
    purge_if_affordable(object);
  if (page->is_metered && !object->is_retired)
    refund(heap, metered_size(object->size));
  if (object->first_word != NO_WORD) {
    palloc1_bitmap_release(&page->map, object->first_word, (uint32_t)words_for(object->size));
    unlock_after_free(page);
    return;
  }
  page->kind = PAGE_FREE;
  page->former_kind = PAGE_LARGE;
  bool has_owner_lock = try_lock(&heap->lock); /* out of order, so it may only be tried */
  uint32_t generation = load_relaxed(heap->generation);
  unlock_page(page);
  if (!has_owner_lock)
    take_lock(&heap->lock);
  /* A quarantine may recycle an object while its pool is being destroyed. */
  if (heap->generation == generation)
    palloc1_give_run(heap, page);
  drop_lock(&heap->lock);
}

enum heap_status heap_free(void *p) {
  struct page_record *page = palloc1_lock_page_at((uintptr_t)p);
  if (page && free_quickly(page, p)) {
    unlock_after_free(page);
    return HEAP_OK;
  }
  struct held_object object;
  enum heap_status status = hold_object_in(page, p, false, &object);
  if (status == HEAP_OK)
    release(&object);
  return status;
}

enum heap_status heap_retire(void *p) {
  struct held_object object;
  enum heap_status status = hold_object(p, false, &object);
  if (status != HEAP_OK)
    return status;
  refund(object.page->owner, metered_size(object.size));
  if (object.first_word != NO_WORD)
    *header_of(p) |= HEADER_RETIRED;
  else
    object.page->kind = PAGE_RETIRED;
  unlock_page(object.page);
  return HEAP_OK;
}

/* The object may be gone already, with its pool. */
void heap_recycle(void *p) {
  struct held_object object;
  if (hold_object(p, true, &object) == HEAP_OK)
    release(&object);
}

/* These two unlock the page, and return the object's address or NULL. */

static void *resize_small(const struct held_object *object, size_t size) {
  struct page_record *page = object->page;
  uint32_t words = (uint32_t)words_for(object->size);
  if (size > MAX_SMALL_SIZE ||
      !palloc1_bitmap_resize(&page->map, object->first_word, words, (uint32_t)words_for(size))) {
    unlock_page(page);
    return NULL;
  }
  void *p = word_address(page, object->first_word);
  *header_of(p) = (uint32_t)size;
  record_dirty(page, object->first_word + (uint32_t)words_for(size));
  if (words_for(size) < words)
    unlock_after_free(page);
  else
    unlock_page(page);
  return p;
}

static void *resize_large(const struct held_object *object, size_t size) {
  struct page_record *run = object->page;
  struct thread_record *heap = run->owner;
  size_t length = run_length_for(size);
  if (length != run->length) {
    run->size = size < run->size ? size : run->size; /* never longer than the run */
    unlock_page(run);
    take_lock(&heap->lock);
    bool is_resized = palloc1_resize_run(heap, run, length);
    drop_lock(&heap->lock);
    if (!is_resized)
      return NULL;
    lock_page(run);
  }
  run->size = size;
  void *p = (void *)run->base;
  unlock_page(run);
  return p;
}

static void *resize(const struct held_object *object, size_t size) {
  struct thread_record *heap = object->page->owner;
  size_t before = metered_size(object->size);
  size_t after = metered_size(size);
  size_t growth = after > before ? after - before : 0;
  if (!charge(heap, growth)) {
    unlock_page(object->page);
    return NULL;
  }
  void *p = object->first_word != NO_WORD ? resize_small(object, size) : resize_large(object, size);
  refund(heap, p ? before + growth - after : growth);
  return p;
}

bool heap_is_in_pool(const void *p) {
  struct page_record *page = palloc1_lock_page_at((uintptr_t)p);
  if (!page)
    return false;
  bool is_in_pool = page->is_metered;
  unlock_page(page);
  return is_in_pool;
}

/* A damaged header passes for sound if it gives the same number of words. */
size_t heap_bytes_to_copy(const void *base, size_t old_size, size_t size) {
  (void)base;
  size_t most = old_size > MAX_SMALL_SIZE ? old_size : metered_size(old_size) - HEADER_SIZE;
  return size < most ? size : most;
}

/* An object of a pool stays in that pool. */
static void *move(void *p, size_t old_size, size_t size, struct thread_record *owner) {
  struct thread_record *heap = load_relaxed(owner->role) == ROLE_POOL ? owner : own_heap();
  void *moved = heap ? palloc1_alloc_in(heap, size, HEAP_MIN_ALIGNMENT, false) : NULL;
  if (moved) {
    memcpy(moved, p, heap_bytes_to_copy(p, old_size, size));
    heap_free(p);
  }
  return moved;
}

enum heap_status heap_realloc(void *p, size_t size, void **result) {
  struct held_object object;
  enum heap_status status = hold_object(p, false, &object);
  if (status != HEAP_OK)
    return status;
  struct thread_record *owner = object.page->owner;
  void *resized = NULL;
  if (size > PTRDIFF_MAX) {
    unlock_page(object.page);
  } else if (object.first_word == NO_WORD && size <= MAX_SMALL_SIZE) {
    /* It no longer needs a page to itself, but can stay there if there is no other room. */
    unlock_page(object.page);
    resized = move(p, object.size, size, owner);
    if (!resized && hold_object(p, false, &object) == HEAP_OK)
      resized = resize(&object, size);
  } else if (!(resized = resize(&object, size))) {
    resized = move(p, object.size, size, owner);
  }
  if (!resized)
    return HEAP_NO_MEMORY;
  *result = resized;
  return HEAP_OK;
}

/* Gives back the whole OS pages inside free runs. A run's last word holds the next header. */
static bool purge_free_words(struct page_record *page) {
  bool purged = false;
  uint32_t end = FIRST_WORD;
  for (uint32_t first; (first = palloc1_bitmap_next_free(&page->map, end)) < PAGE_WORDS;) {
    end = palloc1_bitmap_next_object(&page->map, first);
    uintptr_t from = align_up((uintptr_t)word_address(page, first), os_page_size());
    uintptr_t to = align_down((uintptr_t)word_address(page, end) - HEADER_SIZE, os_page_size());
    if (from < to && first < page->dirty_words)
      purged |= os_purge((void *)from, to - from);
  }
  return purged;
}

bool heap_trim(void) {
  bool trimmed = unmap_all_free_runs();
  for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record) {
    take_lock(&heap->lock);
    for (struct page_record *page = palloc1_tree_from(heap, 0); page;
         page = tree_next(heap, page)) {
      lock_page(page);
      if (page->kind == PAGE_SMALL)
        trimmed |= purge_free_words(page);
      unlock_page(page);
    }
    drop_lock(&heap->lock);
  }
  return trimmed;
}

/* Only the check runtime follows moves. */
void heap_announce_move(const void *old, size_t old_size, const void *fresh) {
  (void)old;
  (void)old_size;
  (void)fresh;
}
