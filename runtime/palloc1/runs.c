/* The free-page list with its FREEBIRD counter, and all of PALLOC1's mapping and unmapping.
 *
 * Free runs stay in the tree. That makes reusing one a list operation, gives merging its
 * neighbours, and lets a second free of a large object be told from a wild one. */
#include "palloc1/runs.h"

#include "os/options.h"
#include "palloc1/lookup.h"
#include "palloc1/page_lock.h"
#include "palloc1/small.h"
#include "palloc1/tree.h"

/* Once a run fits, only this many more are looked at for a closer fit. */
#define CLOSER_FIT_TRIES 8

/* A shorter run is copied, since each remapped run costs the process a mapping of its own. */
#define MIN_REMAPPED_RUN (256 * KIB)

#define MAX_DIRECTION_VOTES 16

static size_t free_bytes; /* relaxed atomic: on the free-page lists of all threads and pools */
static bool is_shedding;  /* atomic: a thread is in shed_other_lists */

static void lock_extent(struct thread_record *heap, struct page_record *run) {
  palloc1_write_lock(&heap->tree_lock);
  lock_page(run);
}

static void unlock_extent(struct thread_record *heap, struct page_record *run) {
  unlock_page(run);
  palloc1_write_unlock(&heap->tree_lock);
}

static void set_length(struct thread_record *heap, struct page_record *run, size_t length) {
  if (run->list == &heap->free_pages)
    fetch_add_relaxed(free_bytes, length - run->length);
  lock_extent(heap, run);
  run->length = length;
  unlock_extent(heap, run);
}

static void add_to_tree(struct thread_record *heap, struct page_record *run, uintptr_t base,
                        size_t length) {
  lock_extent(heap, run);
  store_relaxed(run->base, base);
  run->length = length;
  run->owner = heap;
  run->is_kept = false;
  run->is_metered = heap->limit != 0;
  run->kind = PAGE_FREE;
  run->former_kind = PAGE_UNUSED;
  palloc1_tree_insert(heap, run);
  leave_hint(run);
  unlock_extent(heap, run);
  heap->run_count++;
}

static void push_free_run(struct thread_record *heap, struct page_record *run) {
  list_push(&heap->free_pages, run);
  store_relaxed(heap->free_runs, heap->free_runs + 1);
  fetch_add_relaxed(free_bytes, run->length);
  heap->may_merge = true;
}

static void remove_free_run(struct thread_record *heap, struct page_record *run) {
  list_remove(run);
  store_relaxed(heap->free_runs, heap->free_runs - 1);
  fetch_add_relaxed(free_bytes, -run->length);
}

/* Takes the record off its list and out of the tree. The memory stays mapped. */
static void remove_from_heap(struct thread_record *heap, struct page_record *run) {
  if (run->list == &heap->free_pages)
    remove_free_run(heap, run);
  else if (run->list)
    list_remove(run);
  lock_extent(heap, run);
  palloc1_tree_remove(heap, run);
  run->kind = PAGE_UNUSED;
  unlock_extent(heap, run);
  heap->run_count--;
}

void palloc1_unmap_run(struct thread_record *heap, struct page_record *run) {
  remove_from_heap(heap, run);
  /* The kernel refuses if that would make too many mappings. Then only address space is lost. */
  if (!os_unmap((void *)run->base, run->length))
    os_purge((void *)run->base, run->length);
  palloc1_recycle_page_record(run);
}

/* Unmaps at least `length` bytes of free runs, or all there are, oldest first. */
static void unmap_free_bytes(struct thread_record *heap, size_t length) {
  for (size_t unmapped = 0; unmapped < length && heap->free_pages.oldest;) {
    unmapped += heap->free_pages.oldest->length;
    palloc1_unmap_run(heap, heap->free_pages.oldest);
  }
}

bool palloc1_unmap_free_runs(struct thread_record *heap) {
  bool had_any = heap->free_runs != 0;
  unmap_free_bytes(heap, SIZE_MAX);
  heap->freebird_counter = 0;
  return had_any;
}

/* One thread at a time does this for all. It passes over a thread that is at work. */
static void shed_other_lists(struct thread_record *heap) {
  if (__atomic_exchange_n(&is_shedding, true, __ATOMIC_ACQUIRE))
    return;
  for (struct thread_record *other = first_thread_record(); other; other = other->next_record) {
    if (other != heap && try_lock(&other->lock)) {
      palloc1_give_up_kept_page(other);
      palloc1_unmap_free_runs(other);
      end_try_lock(&other->lock);
    }
  }
  store_release(is_shedding, false);
}

/* FREEBIRD counts runs of any length, and counts for each thread alone. So the process also has a
 * limit in bytes. Past it the other threads, which may be idle, give up their lists first.
 *
 * Each thread leaves with the total within the limit or its own list empty. So the limit holds once
 * all are idle, whichever lists were passed over. */
static void shed_if_over_limit(struct thread_record *heap) {
  uint64_t limit = (uint64_t)options()->max_retained_mb * MIB;
  if (load_relaxed(free_bytes) <= limit)
    return;
  shed_other_lists(heap);
  while (load_relaxed(free_bytes) > limit && heap->free_pages.oldest)
    palloc1_unmap_run(heap, heap->free_pages.oldest);
}

void palloc1_give_run(struct thread_record *heap, struct page_record *run) {
  if (run->length > MAX_KEPT_RUN + page_stride()) {
    palloc1_unmap_run(heap, run);
    return;
  }
  push_free_run(heap, run);
  shed_if_over_limit(heap);
  if (++heap->freebird_counter < PALLOC_FREEBIRD)
    return;
  heap->freebird_counter = 0;
  for (size_t newer_half = heap->free_runs / 2; heap->free_runs > newer_half;)
    palloc1_unmap_run(heap, heap->free_pages.oldest);
}

/* Cuts a run down to `length` and returns the rest, on no list. NULL if there is no record. */
static struct page_record *split(struct thread_record *heap, struct page_record *run,
                                 size_t length) {
  struct page_record *rest = palloc1_new_page_record();
  if (rest) {
    size_t rest_length = run->length - length;
    set_length(heap, run, length);
    add_to_tree(heap, rest, run->base + length, rest_length);
  }
  return rest;
}

/* Takes the first `length` bytes of a free run off the list. */
static bool take_from_list(struct thread_record *heap, struct page_record *run, size_t length) {
  if (run->length > length) {
    struct page_record *rest = split(heap, run, length);
    if (!rest)
      return false;
    push_free_run(heap, rest);
  } else if (heap->freebird_counter) {
    heap->freebird_counter--;
  }
  remove_free_run(heap, run);
  return true;
}

static struct page_record *free_run_after(struct thread_record *heap, struct page_record *run) {
  struct page_record *next = tree_next(heap, run);
  bool is_adjacent = next && next->base == run->base + run->length;
  return is_adjacent && next->list == &heap->free_pages ? next : NULL;
}

static void absorb(struct thread_record *heap, struct page_record *run, struct page_record *next) {
  remove_from_heap(heap, next);
  set_length(heap, run, run->length + next->length);
  palloc1_recycle_page_record(next);
}

/* Merging waits for a request that needs it: most runs are reused at the length they have. */
static void merge_free_runs(struct thread_record *heap) {
  if (!heap->may_merge)
    return;
  for (struct page_record *run = heap->free_pages.newest; run; run = run->older)
    for (struct page_record *next; (next = free_run_after(heap, run));)
      absorb(heap, run, next);
  heap->may_merge = false;
}

static struct page_record *take_free_run(struct thread_record *heap, size_t length,
                                         size_t alignment, size_t tries) {
  struct page_record *best = NULL;
  for (struct page_record *run = heap->free_pages.newest; run && tries; run = run->older, tries--) {
    if (run->length < length || run->base & (alignment - 1))
      continue;
    if (!best || run->length < best->length)
      best = run;
    if (run->length == length)
      break;
    tries = tries < CLOSER_FIT_TRIES ? tries : CLOSER_FIT_TRIES;
  }
  return best && take_from_list(heap, best, length) ? best : NULL;
}

/* What one thread has freed can serve another, which spares the process a new page. */
static struct page_record *take_run_of_another(struct thread_record *heap, size_t length,
                                               size_t alignment) {
  for (struct thread_record *other = first_thread_record(); other; other = other->next_record) {
    if (other == heap || !load_relaxed(other->free_runs) || !try_lock(&other->lock))
      continue;
    struct page_record *run = take_free_run(other, length, alignment, CLOSER_FIT_TRIES);
    if (run)
      remove_from_heap(other, run);
    end_try_lock(&other->lock);
    if (run) {
      add_to_tree(heap, run, run->base, length);
      return run;
    }
  }
  return NULL;
}

/* Linux maps downwards, but not with an unlimited stack or under some emulators. A vote, because it
 * also fills holes. */
static void record_direction(struct thread_record *heap, uintptr_t base) {
  if (base > heap->last_mapped && heap->last_mapped)
    heap->upward_maps += heap->upward_maps < MAX_DIRECTION_VOTES;
  else if (base < heap->last_mapped)
    heap->upward_maps -= heap->upward_maps > -MAX_DIRECTION_VOTES;
  heap->last_mapped = base;
}

static struct page_record *map_run(struct thread_record *heap, size_t length, size_t alignment) {
  struct page_record *run = palloc1_new_page_record();
  if (!run)
    return NULL;
  /* Most threads of a large process need only one page, which would lie between two stacks. */
  bool is_first_page = !heap->run_count && heap->next_record && length == page_stride() &&
                       alignment <= os_page_size();
  void *memory = is_first_page ? os_map_in_cluster(length, OS_CLUSTER_OBJECTS)
                               : os_map_aligned(length, alignment);
  if (!memory) {
    palloc1_recycle_page_record(run);
    return NULL;
  }
  record_direction(heap, (uintptr_t)memory);
  add_to_tree(heap, run, (uintptr_t)memory, length);
  return run;
}

struct page_record *palloc1_take_run(struct thread_record *heap, size_t length, size_t alignment,
                                     bool *is_zero) {
  *is_zero = false;
  struct page_record *run = take_free_run(heap, length, alignment, SIZE_MAX);
  if (run)
    return run;
  palloc1_give_up_kept_page(heap);
  if (heap->may_merge) {
    merge_free_runs(heap);
    if ((run = take_free_run(heap, length, alignment, SIZE_MAX)))
      return run;
  }
  /* Trading free runs for the new one keeps what the heap holds within the most it has used. */
  unmap_free_bytes(heap, length);
  if ((run = take_run_of_another(heap, length, alignment)))
    return run;
  *is_zero = true;
  return map_run(heap, length, alignment);
}

static bool grow_into_next_run(struct thread_record *heap, struct page_record *run, size_t growth) {
  struct page_record *next = free_run_after(heap, run);
  if (!next)
    return false;
  for (struct page_record *more; next->length < growth && (more = free_run_after(heap, next));)
    absorb(heap, next, more);
  if (next->length < growth || !take_from_list(heap, next, growth))
    return false;
  absorb(heap, run, next);
  return true;
}

/* The locks cover the system call, because another thread may map the old address right after. */
static bool remap(struct thread_record *heap, struct page_record *run, size_t length) {
  lock_extent(heap, run);
  void *memory = os_remap((void *)run->base, run->length, length, true);
  if (memory) {
    palloc1_tree_remove(heap, run);
    store_relaxed(run->base, (uintptr_t)memory);
    run->length = length;
    palloc1_tree_insert(heap, run);
    leave_hint(run);
  }
  unlock_extent(heap, run);
  return memory != NULL;
}

bool palloc1_resize_run(struct thread_record *heap, struct page_record *run, size_t length) {
  if (length <= run->length) {
    /* With no record for the rest, the object just keeps it. */
    struct page_record *rest = length < run->length ? split(heap, run, length) : NULL;
    if (rest)
      palloc1_give_run(heap, rest);
    return true;
  }
  size_t growth = length - run->length;
  if (grow_into_next_run(heap, run, growth))
    return true;
  if (run->length < MIN_REMAPPED_RUN)
    return false;
  unmap_free_bytes(heap, growth);
  return remap(heap, run, length);
}
