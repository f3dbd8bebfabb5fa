/* When to sweep, and on which thread. */
#include "sweep/sweep.h"

#include "os/options.h"
#include "os/text.h"
#include "palloc2/hold.h"
#include "palloc2/huge.h"
#include "palloc2/pool.h"
#include "stacks/threads.h"
#include "sweep/live.h"
#include "sweep/outside.h"
#include "sweep/reader.h"
#include "sweep/settle.h"

#include <pthread.h>
#include <time.h>

/* A sweep is due once the newly held bytes reach a share of what it will have to read. So the cost
 * for each byte freed is the same in a heap of any size. A program that only frees is not growing,
 * and what it has left shrinks, so it can wait longer. */
#define SHARE_WHILE_ALLOCATING 3
#define SHARE_WHILE_FREEING 1

/* In a small heap, this much has to be held. Buffers count for less: few of them would bring
 * on a sweep, and often most of their pages were never touched. */
#define MIN_BETWEEN_SWEEPS MIB
#define BUFFER_DISCOUNT 4

/* The heap is measured again each time that this much more is held. */
#define LOOK_INTERVAL (256 * KIB)

/* malloc_trim sweeps if what is held comes to this share. */
#define SHARE_WORTH_TRIMMING 32

/* What may stay held after a sweep, as a share of what it read. */
#define SHARE_KEPT 4
#define MIN_KEPT (16 * MIB)

/* Threads that allocate far faster than a sweep proceeds wait for it, as does one whose allocation
 * is about to fail. No wait is endless: the sweeper may have been stopped, or may be waiting for
 * the end of a freeze. */
#define OVERDUE_FACTOR 4
#define OVERDUE_PATIENCE_MS 200
#define SHORTAGE_PATIENCE_MS 5000

static struct os_lock turn; /* only ever tried */

/* Written during a turn, and read relaxed. */
static uint32_t sweep_count;
static size_t outside_work, heap_work; /* of the last sweep */
static size_t kept_bytes, kept_size;   /* what the kept objects count for, and what they span */
static uint64_t longest_pause_us, total_pause_us;

/* Relaxed atomics. */
static size_t next_look_allocating, next_look_freeing;
static uint32_t stalled_sweep = UINT32_MAX; /* nobody is to wait for this one again */

static bool take_turn(unsigned patience_ms) {
  uint32_t awaited = load_relaxed(sweep_count);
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

static uint64_t microseconds_if_wanted(void) {
  struct timespec now = {0, 0};
  if (options()->print_stats)
    clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static void restart_count(void) {
  store_relaxed(palloc2_newly_held_bytes, 0);
  store_relaxed(palloc2_newly_held_buffer_bytes, 0);
  store_relaxed(next_look_allocating, 0);
  store_relaxed(next_look_freeing, 0);
}

/* Its frame is below the part of the stack that is scanned, as it comes to hold heap addresses. */
static __attribute__((noinline)) void sweep_from(uintptr_t sp) {
  uint64_t start = microseconds_if_wanted();
  restart_count();
  struct candidates *candidates = reader_start() ? candidates_gather() : NULL;
  if (candidates) {
    outside_scan(candidates, sp);
    store_relaxed(outside_work, candidates->work);
    live_scan(candidates);
    store_relaxed(heap_work, candidates->work - outside_work);
    size_t cap = larger(candidates->work / SHARE_KEPT, MIN_KEPT);
    store_relaxed(kept_bytes, settle(candidates, sweep_count, cap));
  } else {
    settle_for_nothing();
  }
  store_relaxed(kept_size, size_of_held_slots());
  uint64_t pause = microseconds_if_wanted() - start;
  store_relaxed(longest_pause_us, larger(longest_pause_us, pause));
  store_relaxed(total_pause_us, total_pause_us + pause);
  store_relaxed(sweep_count, sweep_count + 1);
}

static __attribute__((noinline)) void sweep(void) {
  __builtin_unwind_init(); /* Spills the registers in which our callers may keep pointers. */
  volatile uintptr_t marker = 0;
  sweep_from((uintptr_t)&marker);
  (void)marker; /* A tail call would take the registers back first. */
}

static size_t newly_held(void) { return load_relaxed(palloc2_newly_held_bytes); }

/* Small objects are read throughout. Of large ones, only the last sweep can say how much is
 * resident. */
static size_t expected_work(void) {
  size_t small = 0;
  for (const struct zone *zone = palloc2_zones; zone < palloc2_zones + CLASS_COUNT; zone++) {
    size_t count = load_acquire(zone->superpage_count);
    if (count && zone->slot_mask)
      small += count * superpage_bytes(zone);
  }
  size_t guess = larger(small, load_relaxed(heap_work));
  size_t in_use = palloc2_pool_usage().owned_bytes + palloc2_huge_usage().bytes;
  size_t held = newly_held() + load_relaxed(kept_size), live = larger(in_use, held) - held;
  return load_relaxed(outside_work) + (guess < live ? guess : live);
}

static bool is_enough_held(void) {
  size_t buffers = load_relaxed(palloc2_newly_held_buffer_bytes);
  return newly_held() >= MIN_BETWEEN_SWEEPS + buffers - buffers / BUFFER_DISCOUNT;
}

static __attribute__((noinline)) void sweep_if_due(size_t *next_look, unsigned share,
                                                   bool may_wait) {
  size_t held = newly_held(), due = expected_work() / share;
  bool waits = may_wait && held >= OVERDUE_FACTOR * larger(due, MIN_BETWEEN_SWEEPS) &&
               load_relaxed(stalled_sweep) != load_relaxed(sweep_count);
  if (held >= due && take_turn(waits ? OVERDUE_PATIENCE_MS : 0)) {
    if (newly_held() >= due && is_enough_held())
      sweep();
    os_lock_release(&turn);
  } else if (!waits) {
    store_relaxed(*next_look, held + LOOK_INTERVAL);
  }
}

static void more_is_held(void) {
  stacks_enter_thread(); /* It may be older than the holding. */
  if (is_enough_held() && newly_held() >= load_relaxed(next_look_freeing))
    sweep_if_due(&next_look_freeing, SHARE_WHILE_FREEING, false);
}

static void will_allocate(void) {
  if (is_enough_held() && newly_held() >= load_relaxed(next_look_allocating))
    sweep_if_due(&next_look_allocating, SHARE_WHILE_ALLOCATING, true);
}

static void trim(void) {
  size_t held = newly_held() + load_relaxed(kept_bytes);
  if (held && held >= expected_work() / SHARE_WORTH_TRIMMING && take_turn(0)) {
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
  restart_count();
  settle_for_nothing();
  store_relaxed(kept_bytes, 0);
  store_relaxed(kept_size, 0);
  os_lock_release(&turn);
  return true; /* Even if nothing was left: a sweep that we waited for may have made room. */
}

/* A sweep that another thread had begun is dropped. At worst a few slots are lost with it. */
static void recover_after_fork(void) {
  turn = (struct os_lock){.state = OS_LOCK_FREE};
  stacks_forget_other_threads();
}

void sweep_start(bool by_default) {
  static const struct palloc2_holder holder = {stacks_enter_thread, more_is_held, will_allocate,
                                               trim, give_up};
  if (load_relaxed(palloc2_holder) || !option_or(options()->hold_freed, by_default))
    return;
  outside_start();
  stacks_enter_thread(); /* Its first call makes a pthread key, and an early one needs no calloc. */
  pthread_atfork(NULL, NULL, recover_after_fork);
  palloc2_start_holding(&holder);
}

void sweep_print_statistics(void) {
  if (load_relaxed(palloc2_holder))
    text_print("\nsweeps: %u, taking %zu microseconds in all and %zu at the longest; the last read "
               "%zu bytes and kept %zu held\n",
               (unsigned)load_relaxed(sweep_count), (size_t)load_relaxed(total_pause_us),
               (size_t)load_relaxed(longest_pause_us),
               load_relaxed(outside_work) + load_relaxed(heap_work), load_relaxed(kept_bytes));
}
