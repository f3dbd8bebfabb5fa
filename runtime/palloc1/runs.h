/* Runs of pages: from the free-page list or the OS, and back again.
 *
 * Unless it says otherwise, each function needs the thread record's lock and no other. */
#ifndef PALLOC_PALLOC1_RUNS_H
#define PALLOC_PALLOC1_RUNS_H

#include "os/memory.h"
#include "palloc1/records.h"

/* The address space that a page takes: itself, and a gap of one OS page. Thanks to the gap, an
 * object of exactly one page takes one page, and a pointer just past it is in no other object. */
static inline size_t page_stride(void) { return align_up(PALLOC_PAGE_SIZE + 1, os_page_size()); }

/* size <= PTRDIFF_MAX */
static inline size_t run_length_for(size_t size) {
  size_t stride = page_stride();
  return size < stride ? stride : (size / stride + 1) * stride;
}

/* A run of kind PAGE_FREE that is in the tree and on no list; NULL if there is no memory. */
struct page_record *palloc1_take_run(struct thread_record *heap, size_t length, size_t alignment,
                                     bool *is_zero);

/* Takes back a run of kind PAGE_FREE that is on no list. */
void palloc1_give_run(struct thread_record *heap, struct page_record *run);

/* Changes a large object's run, and may move it, without copying. False leaves it as it was. */
bool palloc1_resize_run(struct thread_record *heap, struct page_record *run, size_t length);

/* Gives a run of any kind back to the OS. */
void palloc1_unmap_run(struct thread_record *heap, struct page_record *run);

/* True if there were any. */
bool palloc1_unmap_free_runs(struct thread_record *heap);

#endif
