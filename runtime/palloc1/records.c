/* The internal allocator: fixed-size records, cut from slabs and recycled through a free list. */
#include "palloc1/records.h"

#include "os/memory.h"
#include "palloc1/page_lock.h"

#define SLAB_RECORDS 16

struct slab {
  char *next;
  size_t records_left;
};

struct thread_record *palloc1_thread_records;

/* `allocator_lock` guards the variables after it. */
static struct simple_lock allocator_lock;
static struct slab page_slab, thread_slab;
static struct page_record *page_records; /* all there are, linked by next_record */
static struct page_record *spare_pages;  /* linked by older */
static size_t mapped_bytes;              /* atomic */

/* A slab has a spare OS page at each end. Where the OS puts it beside a run, a small overflow or
 * underflow of an object ends there. */
static void *cut_record(struct slab *slab, size_t record_size) {
  if (!slab->records_left) {
    size_t margin = os_page_size();
    size_t size = align_up(SLAB_RECORDS * record_size, margin) + 2 * margin;
    char *memory = os_map_in_cluster(size, OS_CLUSTER_RECORDS);
    if (!memory)
      return NULL;
    *slab = (struct slab){memory + margin, SLAB_RECORDS};
    store_relaxed(mapped_bytes, mapped_bytes + size);
  }
  void *record = slab->next;
  slab->next += record_size;
  slab->records_left--;
  return record;
}

/* A record that is made while the heap is frozen starts out locked, like all the others. */

struct page_record *palloc1_new_page_record(void) {
  take_lock(&allocator_lock);
  struct page_record *page = spare_pages;
  if (page) {
    spare_pages = page->older;
  } else if ((page = cut_record(&page_slab, sizeof *page))) {
    page->lock.held = palloc1_is_freezer;
    page->next_record = page_records;
    page_records = page;
  }
  drop_lock(&allocator_lock);
  return page;
}

void palloc1_recycle_page_record(struct page_record *page) {
  take_lock(&allocator_lock);
  page->older = spare_pages;
  spare_pages = page;
  drop_lock(&allocator_lock);
}

struct thread_record *palloc1_new_thread_record(void) {
  take_lock(&allocator_lock);
  struct thread_record *heap = cut_record(&thread_slab, sizeof *heap);
  drop_lock(&allocator_lock);
  if (!heap)
    return NULL;
  heap->lock.held = heap->tree_lock.writer.held = palloc1_is_freezer;
  heap->next_record = palloc1_thread_records;
  store_release(palloc1_thread_records, heap);
  return heap;
}

size_t palloc1_record_bytes(void) { return load_relaxed(mapped_bytes); }

void palloc1_lock_all_records(void) {
  for (struct thread_record *heap = palloc1_thread_records; heap; heap = heap->next_record) {
    take_lock(&heap->lock);
    palloc1_write_lock(&heap->tree_lock);
  }
  take_lock(&allocator_lock);
  for (struct page_record *page = page_records; page; page = page->next_record)
    take_lock(&page->lock);
  palloc1_withdraw_biases(page_records);
}

void palloc1_unlock_all_records(void) {
  for (struct page_record *page = page_records; page; page = page->next_record)
    drop_lock(&page->lock);
  drop_lock(&allocator_lock);
  for (struct thread_record *heap = palloc1_thread_records; heap; heap = heap->next_record) {
    palloc1_write_unlock(&heap->tree_lock);
    drop_lock(&heap->lock);
  }
}
