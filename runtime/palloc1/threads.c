/* Hands out thread records and takes them back; freezes the heap, for fork among others. */
#include "palloc1/threads.h"

#include "heap/heap.h"
#include "os/sandbox.h"
#include "palloc1/lookup.h"
#include "palloc1/page_lock.h"
#include "palloc1/runs.h"
#include "palloc1/small.h"

OS_THREAD_LOCAL struct thread_record *palloc1_own_heap;

/* `registry_lock` guards the variables after it. */
static struct simple_lock registry_lock;
static struct thread_record *left_by_threads; /* may still hold live objects */
static struct thread_record *left_by_pools;   /* hold nothing */
static unsigned freeze_depth;

static struct thread_record *reuse_or_make(struct thread_record **idle) {
  struct thread_record *heap = *idle;
  if (!heap)
    return palloc1_new_thread_record();
  *idle = heap->next_idle;
  return heap;
}

static void make_idle(struct thread_record *heap, struct thread_record **idle) {
  store_relaxed(heap->role, ROLE_IDLE);
  heap->next_idle = *idle;
  *idle = heap;
}

static void detach_thread(void) {
  struct thread_record *heap = palloc1_own_heap;
  take_lock(&heap->lock);
  palloc1_give_up_kept_page(heap);
  if (heap->free_runs == heap->run_count)
    palloc1_unmap_free_runs(heap);
  drop_lock(&heap->lock);

  palloc1_self = NULL;
  take_lock(&registry_lock);
  make_idle(heap, &left_by_threads);
  drop_lock(&registry_lock);
}

/* The other threads are gone, so their records are free for the child's own threads. */
static void thaw_in_child(void) {
  for (struct thread_record *heap = palloc1_thread_records; heap; heap = heap->next_record) {
    heap->inside = NULL; /* its thread may have been about to find the bias gone */
    if (heap != palloc1_self && heap->role == ROLE_THREAD)
      make_idle(heap, &left_by_threads);
  }
  heap_thaw();
}

static void set_thread_id(int id) {
  if (palloc1_self)
    palloc1_self->thread_id = (uint32_t)id;
}

static const struct os_fork_hooks fork_hooks = {heap_freeze, heap_thaw, thaw_in_child,
                                                set_thread_id};

struct thread_record *palloc1_attach_thread(void) {
  os_check_for_sandbox();
  uint32_t thread_id = (uint32_t)os_thread_id();
  take_lock(&registry_lock);
  struct thread_record *heap = reuse_or_make(&left_by_threads);
  if (heap) {
    store_relaxed(heap->role, ROLE_THREAD);
    heap->thread_id = thread_id;
  }
  drop_lock(&registry_lock);
  if (!heap)
    return NULL;

  /* Asking about barriers registers the process for them, which is slow once it has threads. */
  os_can_fence_all_threads();

  /* The last two calls may allocate. */
  palloc1_own_heap = palloc1_self = heap;
  palloc1_rank_owner_first(heap);
  os_at_fork(&fork_hooks);
  os_at_thread_exit(detach_thread);
  return heap;
}

struct thread_record *palloc1_open_pool(size_t limit) {
  os_check_for_sandbox();
  os_at_fork(&fork_hooks);
  take_lock(&registry_lock);
  struct thread_record *heap = reuse_or_make(&left_by_pools);
  if (heap) {
    store_relaxed(heap->role, ROLE_POOL);
    heap->limit = limit;
    store_relaxed(heap->metered_bytes, 0);
  }
  drop_lock(&registry_lock);
  return heap;
}

void palloc1_close_pool(struct thread_record *heap) {
  take_lock(&registry_lock);
  make_idle(heap, &left_by_pools);
  drop_lock(&registry_lock);
}

void heap_freeze(void) {
  if (!palloc1_is_freezer) {
    take_lock(&registry_lock);
    palloc1_lock_all_records();
    palloc1_is_freezer = true;
  }
  freeze_depth++;
}

void heap_thaw(void) {
  if (!palloc1_is_freezer || --freeze_depth)
    return;
  palloc1_is_freezer = false;
  palloc1_unlock_all_records();
  drop_lock(&registry_lock);
}
