/* The life of thread heaps, and visits to them: adoption, exit, freezing and fork.
 *
 * Locks are taken in this order: the registry's, heaps', the huge objects', the pool's. Only the
 * holder of the registry's lock may wait for a second heap's. */
#include "palloc2/threads.h"

#include "os/sandbox.h"
#include "palloc2/bins.h"
#include "palloc2/hold.h"
#include "palloc2/huge.h"
#include "palloc2/placement.h"
#include "palloc2/pool.h"
#include "palloc2/remote.h"
#include "palloc2/zone.h"

/* libc frees a few blocks after a thread's exit hooks have run. If that gave the thread a heap,
 * nothing would ever take it back. */
#define FREES_BEFORE_ATTACHING 32

#define VISITS_PER_FENCE 32

struct thread_heap palloc2_shared_heap; /* all zero, which keeps it out of the file */
struct thread_heap *palloc2_heaps = &palloc2_shared_heap;
struct thread_heap *palloc2_orphans;
OS_THREAD_LOCAL struct thread_heap *palloc2_my_heap = &palloc2_shared_heap;

static OS_THREAD_LOCAL bool thread_has_exited;
static OS_THREAD_LOCAL uint8_t frees_without_heap;

static struct os_lock registry_lock;
/* These are written under the registry's lock, and read relaxed. */
static bool gates_stay_closed, fast_paths_stay_closed;
static bool is_set_up; /* in release order */
static unsigned freeze_depth;

/* The three functions on gates need the heap's lock. */
static void open_gate(struct thread_heap *heap) {
  if (heap->state == THREAD_HEAP_OWNED && !heap->frozen && !load_relaxed(gates_stay_closed)) {
    store_release(heap->gate, (uintptr_t)heap);
    bool counts = load_relaxed(palloc2_is_sampling);
    store_release(*(counts ? &heap->counted_open_limit : &heap->open_limit), TABLE_SIZE_LIMIT);
    if (load_relaxed(fast_paths_stay_closed))
      return;
    store_release(*(counts ? &heap->counted_fast_limit : &heap->fast_limit), TABLE_SIZE_LIMIT);
    store_release(heap->large_span, counts ? 0 : MAX_SLOT_OBJECT - TABLE_SIZE_LIMIT + 1);
  }
}

/* True if the owner may be inside. Then fence all threads and call await_owner. */
static bool close_gate(struct thread_heap *heap) {
  heap->awaited = heap->gate == (uintptr_t)heap && heap != palloc2_my_heap;
  store_relaxed(heap->gate, GATE_CLOSED);
  store_relaxed(heap->open_limit, 0);
  store_relaxed(heap->fast_limit, 0);
  store_relaxed(heap->large_span, 0);
  store_relaxed(heap->counted_open_limit, 0);
  store_relaxed(heap->counted_fast_limit, 0);
  return heap->awaited;
}

static void await_owner(struct thread_heap *heap) {
  for (unsigned round = 0; heap->awaited && load_acquire(heap->busy);)
    os_wait_politely(&round);
  heap->awaited = false;
}

/* Passes over a heap that someone else has locked. */
static void visit(struct thread_heap **heaps, size_t count) {
  bool any_inside = false;
  for (size_t i = 0; i < count; i++) {
    if (load_relaxed(heaps[i]->state) != THREAD_HEAP_LOST && os_lock_try(&heaps[i]->lock))
      any_inside |= close_gate(heaps[i]);
    else
      heaps[i] = NULL;
  }
  if (any_inside)
    os_fence_all_threads();
  for (size_t i = 0; i < count; i++) {
    if (!heaps[i])
      continue;
    await_owner(heaps[i]);
    if (heaps[i]->state == THREAD_HEAP_OWNED)
      palloc2_tidy(heaps[i]); /* or it would keep empty superpages for its idle owner */
    else
      palloc2_drain_inbox(heaps[i]);
    open_gate(heaps[i]);
    os_lock_release(&heaps[i]->lock);
  }
}

void palloc2_relieve(struct thread_heap *heap) {
  /* In a fork handler, the owner may be inside and waiting for us, or may not exist. */
  if (os_lock_is_held_by_caller(&palloc2_pool_lock))
    return;
  if (!palloc2_claim_survey()) {
    visit(&heap, 1);
    return;
  }
  for (heap = load_acquire(palloc2_heaps); heap;) {
    struct thread_heap *heaps[VISITS_PER_FENCE];
    size_t count = 0;
    for (; heap && count < VISITS_PER_FENCE; heap = heap->next)
      if (palloc2_is_worth_a_visit(heap))
        heaps[count++] = heap;
    visit(heaps, count);
  }
}

/* `thread_id` is that of the new owner, or 0. */
static void set_state(struct thread_heap *heap, enum thread_heap_state state, int thread_id) {
  int change = (state == THREAD_HEAP_OWNED) - (heap->state == THREAD_HEAP_OWNED);
  fetch_add_relaxed(palloc2_owned_heap_count, (size_t)change);
  store_relaxed(heap->state, state);
  store_relaxed(heap->thread_id, thread_id);
}

static void add_orphan(struct thread_heap *heap) {
  heap->next_orphan = palloc2_orphans;
  store_relaxed(palloc2_orphans, heap);
}

static void detach(void) {
  struct thread_heap *heap = palloc2_my_heap;
  thread_has_exited = true;
  if (heap == &palloc2_shared_heap)
    return;
  os_lock_acquire(&heap->lock);
  close_gate(heap);
  set_state(heap, THREAD_HEAP_ORPHAN, 0);
  palloc2_tidy(heap);
  palloc2_my_heap = &palloc2_shared_heap;
  leave_heap((struct stay){heap, true});

  os_lock_acquire(&registry_lock);
  add_orphan(heap);
  os_lock_release(&registry_lock);
}

static void before_fork(void) {
  os_lock_hold(&registry_lock);
  os_lock_hold(&palloc2_shared_heap.lock);
  os_lock_hold(&palloc2_my_heap->lock);
  os_lock_hold(&palloc2_huge_lock);
  os_lock_hold(&palloc2_pool_lock);
}

static void after_fork(void) {
  os_lock_unhold(&palloc2_pool_lock);
  os_lock_unhold(&palloc2_huge_lock);
  os_lock_unhold(&palloc2_my_heap->lock);
  os_lock_unhold(&palloc2_shared_heap.lock);
  os_lock_unhold(&registry_lock);
}

/* The other threads are gone. A heap that nobody was inside is whole, and becomes an orphan. */
static void after_fork_in_child(void) {
  store_relaxed(palloc2_orphans, NULL);
  for (struct thread_heap *heap = palloc2_heaps; heap->next; heap = heap->next) {
    if (heap == palloc2_my_heap)
      continue;
    bool in_use = !heap->frozen && (heap->busy || heap->lock.state != OS_LOCK_FREE);
    close_gate(heap);
    heap->busy = heap->awaited = false;
    if (in_use || heap->state == THREAD_HEAP_LOST) {
      set_state(heap, THREAD_HEAP_LOST, 0);
    } else {
      set_state(heap, THREAD_HEAP_ORPHAN, 0);
      add_orphan(heap);
    }
  }
  after_fork();
}

static void set_thread_id(int id) {
  if (palloc2_my_heap != &palloc2_shared_heap)
    store_relaxed(palloc2_my_heap->thread_id, id);
}

static const struct os_fork_hooks fork_hooks = {before_fork, after_fork, after_fork_in_child,
                                                set_thread_id};

static void set_up(void) {
  os_check_for_sandbox(); /* A bad option ends the process: better here than under a lock. */
  palloc2_set_up_placement();
  os_lock_acquire(&registry_lock);
  if (!is_set_up) {
    palloc2_set_up_classes(palloc2_choose);
    palloc2_pool_set_up();
    store_relaxed(palloc2_shared_heap.gate, GATE_CLOSED);
    /* In a sandbox, slow visits cost less than a lock in every call. */
    if (!os_can_fence_all_threads() && !os_is_sandboxed())
      store_relaxed(gates_stay_closed, true);
    store_release(is_set_up, true);
  }
  os_lock_release(&registry_lock);
  os_at_fork(&fork_hooks);
}

static struct thread_heap *adopt_or_create(void) {
  struct thread_heap *heap = palloc2_orphans;
  if (heap) {
    store_relaxed(palloc2_orphans, heap->next_orphan);
    return heap;
  }
  heap = os_map_in_cluster(align_up(sizeof *heap, os_page_size()), OS_CLUSTER_RECORDS);
  if (heap) {
    heap->gate = GATE_CLOSED;
    heap->next = palloc2_heaps;
    store_release(palloc2_heaps, heap);
  }
  return heap;
}

struct thread_heap *palloc2_attach(bool to_allocate) {
  if (!load_acquire(is_set_up))
    set_up();
  /* Amid a fork or a freeze, the set of heaps that this thread holds must not change. */
  if (palloc2_my_heap != &palloc2_shared_heap || thread_has_exited ||
      os_lock_is_held_by_caller(&registry_lock))
    return palloc2_my_heap;
  if (!to_allocate && frees_without_heap < FREES_BEFORE_ATTACHING) {
    frees_without_heap++;
    return palloc2_my_heap;
  }
  int thread_id = os_thread_id();
  os_lock_acquire(&registry_lock);
  struct thread_heap *heap = adopt_or_create();
  if (heap) {
    os_lock_acquire(&heap->lock);
    set_state(heap, THREAD_HEAP_OWNED, thread_id);
    open_gate(heap);
    os_lock_release(&heap->lock);
    palloc2_my_heap = heap;
  }
  os_lock_release(&registry_lock);
  if (heap) {
    os_at_thread_exit(detach);
    TELL_HOLDER(thread_arrives);
  }
  return palloc2_my_heap;
}

void heap_freeze(void) {
  os_lock_hold(&registry_lock);
  if (freeze_depth++)
    return;
  bool any_inside = false;
  for (struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next) {
    if (load_relaxed(heap->state) != THREAD_HEAP_LOST) {
      os_lock_hold(&heap->lock);
      heap->frozen = true;
      any_inside |= close_gate(heap);
    }
  }
  if (any_inside)
    os_fence_all_threads();
  for (struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next)
    await_owner(heap);
}

void heap_thaw(void) {
  if (!os_lock_is_held_by_caller(&registry_lock) || !freeze_depth)
    return;
  if (--freeze_depth == 0) {
    for (struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next) {
      if (heap->frozen) {
        heap->frozen = false;
        open_gate(heap);
        os_lock_unhold(&heap->lock);
      }
    }
  }
  os_lock_unhold(&registry_lock);
}

void heap_close_fast_paths(void) {
  heap_freeze();
  store_relaxed(fast_paths_stay_closed, true);
  os_lock_acquire(&palloc2_pool_lock);
  palloc2_zones_close_fast_frees();
  os_lock_release(&palloc2_pool_lock);
  heap_thaw();
}

bool heap_trim(void) {
  TELL_HOLDER(trim);
  heap_freeze();
  /* The first round sends every batch, so that the second finds every free. */
  for (int round = 0; round < 2; round++)
    for (struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next)
      if (heap->frozen)
        palloc2_tidy(heap);
  heap_thaw();
  return palloc2_pool_purge();
}
