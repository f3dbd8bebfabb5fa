/* Trades time for memory. Waiting twice as long halves the time in sweeps and doubles what is held,
 * so the best moment is where the reading's share of the time has fallen to a fixed multiple of the
 * held objects' share of the memory. The clock only chooses between two bounds that the bytes set.
 */
#include "sweep/pace.h"

#include "os/options.h"
#include "os/text.h"
#include "palloc2/hold.h"
#include "palloc2/huge.h"
#include "palloc2/pool.h"
#include "sweep/sweep.h"

/* No sweep comes before the newly held bytes reach this share of what it will read, and this size.
 * It comes at the latest when they reach all of that, and the larger size. */
#define EARLIEST_SHARE 8
#define EARLIEST_SIZE (512 * KIB)
#define LATEST_SIZE (8 * MIB)

/* A large heap must not double. While it may be growing, it waits for no more than this share and
 * this much beside. */
#define LARGE_HEAP_SHARE 3
#define LARGE_HEAP_ALLOWANCE (32 * MIB)

/* Often most of a buffer's pages were never touched, so it takes little memory, and the program
 * little time to get through. Buffers count for this share toward the two sizes, and for the next
 * toward what a sweep reads. */
#define BUFFER_DISCOUNT 4
#define BUFFER_READING_DISCOUNT 8

/* What a small program takes outside its heap. */
#define OTHER_MEMORY (3 * MIB)

/* The heap is measured again each time that what is held has grown by this share. */
#define LOOK_SHARE 8

/* Threads that allocate far faster than a sweep proceeds are to wait for it. */
#define OVERDUE_FACTOR 4

/* Long before that, at this share of what it deals with, they offer it their processor. */
#define OUTRUNNING_SHARE 4

/* malloc_trim sweeps if what is held comes to this share. */
#define SHARE_WORTH_TRIMMING 32

/* Written by the sweeping thread, and read relaxed. */
static struct {
  uint32_t number;
  size_t held, quarantined;
  size_t outside_work, heap_work;
  struct kept kept;
  uint64_t start_ns, end_ns; /* on the thread's clock, and on the process's */
  uint64_t reading_ns;       /* Waiting saves none of the rest, which grows with what is held. */
} last;
static uint64_t longest_ns, total_ns;

static size_t next_look[2]; /* relaxed atomics: while freeing, and while allocating */

static size_t newly_held(void) { return load_relaxed(palloc2_newly_held_bytes); }

size_t pace_begin_sweep(void) {
  last.start_ns = os_processor_ns(false);
  size_t held = exchange_relaxed(palloc2_newly_held_bytes, 0);
  store_relaxed(palloc2_newly_held_buffer_bytes, 0);
  store_relaxed(last.held, held);
  store_relaxed(next_look[false], LATEST_SIZE);
  store_relaxed(next_look[true], held - held / 4);
  return held;
}

static uint64_t ns_in_sweep(void) {
  return larger(os_processor_ns(false), last.start_ns) - last.start_ns;
}

void pace_end_reading(void) { store_relaxed(last.reading_ns, ns_in_sweep()); }

void pace_end_sweep(size_t outside_work, size_t heap_work, struct kept kept) {
  store_relaxed(last.outside_work, outside_work);
  store_relaxed(last.heap_work, heap_work);
  store_relaxed(last.kept.charge, kept.charge);
  store_relaxed(last.kept.size, kept.size);
  uint64_t taken = ns_in_sweep();
  store_relaxed(last.end_ns, os_processor_ns(true));
  store_relaxed(longest_ns, larger(longest_ns, taken));
  store_relaxed(total_ns, total_ns + taken);
  store_relaxed(last.number, last.number + 1);
}

void pace_count_quarantine(size_t bytes) { store_relaxed(last.quarantined, bytes); }

uint32_t pace_sweep_count(void) { return load_relaxed(last.number); }

/* Small objects are read throughout. Of large ones, only the last sweep can say how much is
 * resident. */
static size_t expected_work(void) {
  size_t small = 0;
  for (const struct zone *zone = palloc2_zones; zone < palloc2_zones + CLASS_COUNT; zone++) {
    size_t count = load_acquire(zone->superpage_count);
    if (count && zone->slot_mask)
      small += count * superpage_bytes(zone);
  }
  size_t in_use = palloc2_pool_usage().owned_bytes + palloc2_huge_usage().bytes;
  size_t held = newly_held() + load_relaxed(last.kept.size), live = larger(in_use, held) - held;
  return load_relaxed(last.outside_work) +
         smaller(larger(small, load_relaxed(last.heap_work)), live);
}

/* Never true in a sandbox, which has no clock. */
static bool is_affordable(size_t held, size_t work) {
  size_t percent = options()->sweep_percent;
  uint64_t now = os_processor_ns(true), elapsed = now - smaller(now, load_relaxed(last.end_ns));
  held += 2 * load_relaxed(last.quarantined); /* The best moment moves by half of what is added. */
  size_t permille_held = held / ((held + work + OTHER_MEMORY) / 1000);
  return elapsed / 100 * percent / 1000 * permille_held > load_relaxed(last.reading_ns);
}

/* They may have been touched after all. And what the heap cannot retain, it has to fault in again.
 */
static size_t not_counted(size_t buffers) {
  size_t retained = options()->max_retained_mb * MIB;
  return smaller(buffers - buffers / BUFFER_READING_DISCOUNT, retained - retained / 4);
}

/* A program that only frees is not growing, and what it has left shrinks, so it can wait. */
enum urgency pace_urgency(bool is_allocating) {
  size_t held = newly_held();
  if (likely(held < larger(load_relaxed(next_look[is_allocating]), EARLIEST_SIZE)))
    return NOT_DUE;
  size_t work = expected_work(),
         buffers = smaller(load_relaxed(palloc2_newly_held_buffer_bytes), held);
  size_t size = held - buffers + buffers / BUFFER_DISCOUNT;
  size_t most =
      is_allocating ? smaller(work, work / LARGE_HEAP_SHARE + LARGE_HEAP_ALLOWANCE) : work;
  size_t lateness = smaller((held - not_counted(buffers)) / (most + 1), size / LATEST_SIZE);
  if (is_allocating && lateness >= OVERDUE_FACTOR)
    return OVERDUE;
  store_relaxed(next_look[is_allocating], held + held / LOOK_SHARE);
  bool may_sweep = is_allocating && held >= work / EARLIEST_SHARE && size >= EARLIEST_SIZE;
  return lateness || (may_sweep && is_affordable(size, work)) ? DUE : NOT_DUE;
}

bool pace_is_outrunning_sweep(void) {
  return newly_held() >= larger(load_relaxed(last.held), LATEST_SIZE) / OUTRUNNING_SHARE;
}

bool pace_is_worth_trimming(void) {
  size_t held = newly_held() + load_relaxed(last.kept.charge);
  return held && held >= expected_work() / SHARE_WORTH_TRIMMING;
}

void sweep_print_statistics(void) {
  if (load_relaxed(palloc2_holder))
    text_print("\nsweeps: %u, taking %zu microseconds in all and %zu at the longest; the last read "
               "%zu bytes and kept %zu held\n",
               (unsigned)pace_sweep_count(), (size_t)load_relaxed(total_ns) / 1000,
               (size_t)load_relaxed(longest_ns) / 1000,
               load_relaxed(last.outside_work) + load_relaxed(last.heap_work),
               load_relaxed(last.kept.charge));
}
