/* Describing, walking and counting: the half of the heap contract that only reads. */
#include "heap/heap.h"
#include "palloc1/lookup.h"
#include "palloc1/page_lock.h"
#include "palloc1/tree.h"

static const struct heap_object no_object = {0, 0, HEAP_OBJECT_NONE};

static struct heap_object small_object_at(const struct page_record *page, uint32_t word) {
  uint32_t first = palloc1_bitmap_start_below(&page->map, word);
  if (first == NO_WORD)
    return no_object;
  char *base = word_address(page, first);
  size_t size = *header_of(base) & ~HEADER_RETIRED;
  struct heap_object object = {(uintptr_t)base, size, HEAP_OBJECT_FREED};
  if (!word_is_used(&page->map, first)) {
    /* A freed object keeps its header until heap_trim zeroes it. */
    if (size == 0 || size > MAX_SMALL_SIZE)
      object.size = HEAP_SIZE_UNKNOWN;
    return word == first || word - first < words_for(size) ? object : no_object;
  }
  if (!word_is_used(&page->map, word))
    return no_object;
  if (words_for(size) != palloc1_bitmap_object_words(&page->map, first))
    object.size = HEAP_SIZE_UNKNOWN;
  if (object.size == HEAP_SIZE_UNKNOWN || !(*header_of(base) & HEADER_RETIRED))
    object.state = HEAP_OBJECT_LIVE;
  return object;
}

static struct heap_object object_at(const struct page_record *page, uintptr_t offset) {
  if (shown_kind(page) == PAGE_SMALL)
    return offset < PALLOC_PAGE_SIZE ? small_object_at(page, (uint32_t)(offset / PALLOC_WORD))
                                     : no_object;
  /* A free run may have been merged or split since its object died. */
  if (shown_kind(page) == PAGE_UNUSED || (page->kind == PAGE_FREE && offset > page->size))
    return no_object;
  return (struct heap_object){page->base, page->size,
                              page->kind == PAGE_LARGE ? HEAP_OBJECT_LIVE : HEAP_OBJECT_FREED};
}

struct heap_object heap_describe(uintptr_t p) {
  struct page_record *page = palloc1_lock_page_at(p);
  if (!page)
    return no_object;
  struct heap_object object = object_at(page, p - page->base);
  unlock_page(page);
  return object;
}

/* The page's first live object whose base is at least `from`. */
static struct heap_object first_live_in(const struct page_record *page, uintptr_t from) {
  if (page->kind != PAGE_SMALL)
    return page->kind == PAGE_LARGE && page->base >= from ? object_at(page, 0) : no_object;
  size_t word = from > page->base ? (from - page->base - 1) / PALLOC_WORD + 1 : FIRST_WORD;
  for (; word < PAGE_WORDS; word++) {
    word = palloc1_bitmap_next_object(&page->map, (uint32_t)word);
    if (word == PAGE_WORDS)
      break;
    struct heap_object object = small_object_at(page, (uint32_t)word);
    if (object.size == HEAP_SIZE_UNKNOWN)
      object.size = (size_t)palloc1_bitmap_object_words(&page->map, (uint32_t)word) * PALLOC_WORD -
                    HEADER_SIZE;
    if (object.state == HEAP_OBJECT_LIVE)
      return object;
  }
  return no_object;
}

static struct heap_object first_live(struct thread_record *heap, uintptr_t from) {
  struct heap_object object = no_object;
  palloc1_read_lock(&heap->tree_lock);
  for (struct page_record *page = palloc1_tree_from(heap, from); page && !object.base;
       page = tree_next(heap, page)) {
    lock_page(page);
    object = first_live_in(page, from);
    unlock_page(page);
  }
  palloc1_read_unlock(&heap->tree_lock);
  return object;
}

/* Each step starts afresh from an address, so the visitor runs with no lock held. */
void heap_walk(bool (*visit)(void *base, size_t size, void *context), void *context) {
  for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record)
    for (struct heap_object object = first_live(heap, 0); object.base;
         object = first_live(heap, object.base + 1))
      if (!visit((void *)object.base, object.size, context))
        return;
}

static void count_page(const struct page_record *page, struct heap_usage *usage) {
  usage->mapped_bytes += page->length;
  if (page->kind == PAGE_SMALL) {
    usage->live_bytes += (size_t)page->map.used_words * PALLOC_WORD;
    usage->free_bytes += (size_t)(MAX_SMALL_WORDS - page->map.used_words) * PALLOC_WORD;
  } else if (page->kind == PAGE_FREE) {
    usage->free_bytes += page->length;
  } else {
    usage->live_bytes += page->length;
    usage->huge_bytes += page->length;
    usage->huge_count++;
  }
}

struct heap_usage heap_usage(void) {
  struct heap_usage usage = {.mapped_bytes = palloc1_record_bytes()};
  for (struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record) {
    palloc1_read_lock(&heap->tree_lock);
    for (struct page_record *page = palloc1_tree_from(heap, 0); page;
         page = tree_next(heap, page)) {
      lock_page(page);
      count_page(page, &usage);
      unlock_page(page);
    }
    palloc1_read_unlock(&heap->tree_lock);
  }
  return usage;
}
