/* Runs sweeps, on one thread at a time. */
#include "sweep/sweep.h"

#include "os/options.h"
#include "os/thread.h"
#include "palloc2/bins.h"
#include "palloc2/hold.h"
#include "palloc2/huge.h"
#include "palloc2/pool.h"
#include "palloc2/threads.h"
#include "stacks/threads.h"
#include "sweep/live.h"
#include "sweep/mapped.h"
#include "sweep/outside.h"
#include "sweep/pace.h"
#include "sweep/reader.h"
#include "sweep/site_quarantine.h"

#include <pthread.h>

/* What may stay held after a sweep, as a share of what it read. */
#define SHARE_KEPT 4
#define MIN_KEPT (16 * MIB)

/* Threads that allocate far faster than a sweep proceeds wait for it, as does one whose allocation
 * is about to fail. No wait is endless: the sweeper may have been stopped, or may be waiting for
 * the end of a freeze. */
#define OVERDUE_PATIENCE_MS 200
#define SHORTAGE_PATIENCE_MS 5000

static struct os_lock turn;                 /* only ever tried */
static uint32_t stalled_sweep = UINT32_MAX; /* relaxed: nobody is to wait for this one again */

static bool take_turn(unsigned patience_ms) {
  uint32_t awaited = pace_sweep_count();
  uint64_t start = os_now_ms();
  for (unsigned round = 0; !os_lock_try(&turn); os_wait_politely(&round)) {
    if (os_now_ms() - start >= patience_ms) {
      if (patience_ms)
        store_relaxed(stalled_sweep, awaited);
      return false;
    }
  }
  return true;
}

static void release_everything(void) {
  pace_begin_sweep();
  settle_for_nothing();
  pace_end_sweep(0, 0, (struct kept){0, 0});
}

/* Its frame is below the part of the stack that is scanned, as it comes to hold heap addresses. */
static NOINLINE void sweep_from(uintptr_t sp) {
  size_t newly_held = pace_begin_sweep();
  struct candidates *candidates = reader_start() ? candidates_gather() : NULL;
  if (!candidates) {
    release_everything();
    return;
  }
  outside_scan(candidates, sp);
  size_t outside_work = candidates->work;
  live_scan(candidates);
  pace_end_reading();
  pace_count_quarantine(site_quarantine_scan(candidates, newly_held));
  candidates_strike_batch(candidates, candidates->batch_length);
  size_t cap = larger(candidates->work / SHARE_KEPT, MIN_KEPT);
  pace_end_sweep(outside_work, candidates->work - outside_work,
                 settle(candidates, pace_sweep_count(), cap));
}

static NOINLINE void sweep(void) {
  __builtin_unwind_init(); /* Spills the registers in which our callers may keep pointers. */
  volatile uintptr_t marker = 0;
  sweep_from((uintptr_t)&marker);
  (void)marker; /* A tail call would take the registers back first. */
}

/* Not if the thread has been interrupted in the heap, or is called back from a freeze. */
static bool may_enter_heap(void) {
  const struct thread_heap *heap = palloc2_my_heap;
  return heap != &palloc2_shared_heap && !load_relaxed(heap->busy) &&
         load_acquire(heap->gate) == (uintptr_t)heap &&
         load_relaxed(palloc2_huge_lock.state) == OS_LOCK_FREE;
}

static NOINLINE size_t search_from(uintptr_t sp, struct slot_search *search) {
  struct candidates *candidates = reader_start() ? candidates_gather() : NULL;
  if (!candidates)
    return 0;
  candidates->search = search;
  outside_scan(candidates, sp);
  if (may_enter_heap())
    live_scan(candidates);
  candidates_strike_batch(candidates, candidates->batch_length);
  return candidates->work;
}

static NOINLINE size_t search_in_turn(struct slot_search *search) {
  if (!os_lock_try(&turn))
    return 0;
  __builtin_unwind_init();
  volatile uintptr_t marker = 0;
  size_t work = search_from((uintptr_t)&marker, search);
  os_lock_release(&turn);
  return work;
}

/* The program is in no library call, so a signal handler would be free to jump out of the sweep. */
size_t sweep_for_slots(struct slot_search *search) {
  struct os_signal_mask mask;
  if (!load_acquire(palloc2_holder) || !os_defer_signals(&mask))
    return 0;
  size_t work = search_in_turn(search);
  os_resume_signals(&mask);
  return work;
}

size_t sweep_least_work(void) {
  return outside_work_of_threads(load_relaxed(palloc2_owned_heap_count));
}

static void sweep_if_due(bool is_allocating) {
  uint32_t count = pace_sweep_count();
  enum urgency urgency = pace_urgency(is_allocating);
  bool waits = urgency == OVERDUE && load_relaxed(stalled_sweep) != count;
  if (urgency == NOT_DUE || !take_turn(waits ? OVERDUE_PATIENCE_MS : 0))
    return;
  if (pace_sweep_count() == count || pace_urgency(is_allocating) != NOT_DUE)
    sweep();
  os_lock_release(&turn);
}

static void more_is_held(void) {
  stacks_enter_thread(); /* It may be older than the holding. */
  sweep_if_due(false);
}

/* With more threads than processors, the sweeper may be waiting for one while the heap swells. */
static void will_allocate(void) {
  if (load_relaxed(turn.state) != OS_LOCK_FREE && pace_is_outrunning_sweep() &&
      load_relaxed(stalled_sweep) != pace_sweep_count())
    os_yield();
  sweep_if_due(true);
}

static void trim(void) {
  if (pace_is_worth_trimming() && take_turn(0)) {
    sweep();
    os_lock_release(&turn);
  }
}

/* Asking for an absurd size must not cost a program its protection. */
static bool could_be_served(size_t wanted) {
  size_t ours = palloc2_pool_usage().mapped_bytes;
  if (wanted <= ours)
    return true;
  size_t lacking = align_up(wanted - ours, os_page_size());
  void *room = os_map(lacking);
  if (room)
    os_unmap(room, lacking);
  return room;
}

static bool give_up(size_t wanted) {
  if (!could_be_served(wanted) || !take_turn(SHORTAGE_PATIENCE_MS))
    return false;
  release_everything();
  os_lock_release(&turn);
  return true; /* Even if nothing was left: a sweep that we waited for may have made room. */
}

/* A sweep that another thread had begun is dropped. At worst a few slots are lost with it. */
static void recover_after_fork(void) {
  turn = (struct os_lock){.state = OS_LOCK_FREE};
  mapped_recover_after_fork();
  stacks_forget_other_threads();
}

void sweep_start(bool by_default) {
  static const struct palloc2_holder holder = {stacks_enter_thread, more_is_held, will_allocate,
                                               trim, give_up};
  if (load_relaxed(palloc2_holder) || !option_or(options()->hold_freed, by_default))
    return;
  outside_start();
  if (options()->quarantines_by_site)
    site_quarantine_start();
  stacks_enter_thread(); /* Its first call makes a pthread key, and an early one needs no calloc. */
  pthread_atfork(NULL, NULL, recover_after_fork);
  palloc2_start_holding(&holder);
}
