/* The life of thread heaps, and visits to them: adoption, exit, freezing and fork.
 *
 * Locks are taken in this order: the registry's, heaps', the huge objects', the pool's. Only the
 * holder of the registry's lock may wait for a second heap's. */
#include "palloc2/threads.h"

#include "os/options.h"
#include "palloc2/bins.h"
#include "palloc2/huge.h"
#include "palloc2/pool.h"

/* libc frees a few blocks after a thread's exit hooks have run. If that gave the thread a heap,
 * nothing would ever take it back. */
#define FREES_BEFORE_ATTACHING 32

#define SPINS_BEFORE_YIELD 100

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
    store_release(heap->gate, (uintptr_t)heap | load_relaxed(palloc2_holding));
    if (!load_relaxed(fast_paths_stay_closed)) {
      store_release(heap->fast_owner, heap->gate);
      store_release(heap->fast_limit, TABLE_SIZE_LIMIT);
    }
  }
}

/* True if the owner may be inside. Then fence all threads and call await_owner. */
static bool close_gate(struct thread_heap *heap) {
  heap->awaited = heap->gate && heap != palloc2_my_heap;
  store_relaxed(heap->gate, 0);
  store_relaxed(heap->fast_limit, 0);
  store_relaxed(heap->fast_owner, GATE_CLOSED);
  return heap->awaited;
}

static void await_owner(struct thread_heap *heap) {
  for (unsigned spins = 0; heap->awaited && load_acquire(heap->busy); spins++) {
    if (spins < SPINS_BEFORE_YIELD)
      os_pause();
    else
      os_yield();
  }
  heap->awaited = false;
}

void palloc2_relieve(struct thread_heap *heap) {
  /* In a fork handler, the owner may be inside and waiting for us, or may not exist. */
  if (os_lock_is_held_by_caller(&palloc2_pool_lock) || !os_lock_try(&heap->lock))
    return;
  if (heap->state != THREAD_HEAP_LOST) {
    if (close_gate(heap))
      os_fence_all_threads();
    await_owner(heap);
    palloc2_drain_inbox(heap);
    open_gate(heap);
  }
  os_lock_release(&heap->lock);
}

static void set_state(struct thread_heap *heap, enum thread_heap_state state) {
  store_relaxed(heap->state, state);
  store_relaxed(heap->thread_id, state == THREAD_HEAP_OWNED ? os_thread_id() : 0);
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
  set_state(heap, THREAD_HEAP_ORPHAN);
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
    if (heap == palloc2_my_heap) {
      set_state(heap, THREAD_HEAP_OWNED);
      continue;
    }
    bool in_use = !heap->frozen && (heap->busy || heap->lock.state != OS_LOCK_FREE);
    close_gate(heap);
    heap->busy = heap->awaited = false;
    if (in_use || heap->state == THREAD_HEAP_LOST) {
      set_state(heap, THREAD_HEAP_LOST);
    } else {
      set_state(heap, THREAD_HEAP_ORPHAN);
      add_orphan(heap);
    }
  }
  after_fork();
}

/* Handlers that are registered earlier prepare later, and may wait for a thread that is inside
 * malloc. So this runs at the first allocation or at load time, whichever comes first. */
__attribute__((constructor(101))) static void watch_forks(void) {
  static const struct os_fork_hooks hooks = {before_fork, after_fork, after_fork_in_child};
  os_at_fork(&hooks);
}

static void set_up(void) {
  options(); /* A bad option ends the process: better here than under a lock. */
  os_lock_acquire(&registry_lock);
  if (!is_set_up) {
    palloc2_set_up_classes();
    store_relaxed(palloc2_shared_heap.fast_owner, GATE_CLOSED);
    if (!os_can_fence_all_threads())
      store_relaxed(gates_stay_closed, true);
    store_release(is_set_up, true);
  }
  os_lock_release(&registry_lock);
  watch_forks();
}

static struct thread_heap *adopt_or_create(void) {
  struct thread_heap *heap = palloc2_orphans;
  if (heap) {
    store_relaxed(palloc2_orphans, heap->next_orphan);
    return heap;
  }
  heap = os_map(align_up(sizeof *heap, os_page_size()));
  if (heap) {
    heap->fast_owner = GATE_CLOSED;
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
  os_lock_acquire(&registry_lock);
  struct thread_heap *heap = adopt_or_create();
  if (heap) {
    os_lock_acquire(&heap->lock);
    set_state(heap, THREAD_HEAP_OWNED);
    open_gate(heap);
    os_lock_release(&heap->lock);
    palloc2_my_heap = heap;
  }
  os_lock_release(&registry_lock);
  if (heap)
    os_at_thread_exit(detach);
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
  heap_thaw();
}

bool heap_trim(void) {
  heap_freeze();
  /* The first round sends every batch, so that the second finds every free. */
  for (int round = 0; round < 2; round++)
    for (struct thread_heap *heap = palloc2_heaps; heap; heap = heap->next)
      if (heap->frozen)
        palloc2_tidy(heap);
  heap_thaw();
  return palloc2_pool_purge();
}
