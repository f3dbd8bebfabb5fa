/* Counts objects by size class and by requested size, through the allocation hooks. */
#include "malloc/statistics.h"

#include "fast_path.h"
#include "objects/heap_objects.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/text.h"
#include "sweep/sweep.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#define SIZE_BITS (sizeof(size_t) * CHAR_BIT)

/* Fine enough that no two of PALLOC2's classes share a row. */
#define ROW_STEP_BITS 4
#define ROW_COUNT (SIZE_BITS << ROW_STEP_BITS)

#define BAR_WIDTH 40
#define FIRST_SPARE_FD 100

/* All counters are relaxed atomics. */
struct row {
  size_t storage; /* what one object takes; the largest, if they differ */
  size_t allocations;
  size_t live_objects;
  size_t live_bytes, peak_bytes; /* as requested */
  size_t live_storage, storage_at_peak;
};

static struct row rows[ROW_COUNT], total;
static size_t requests[SIZE_BITS + 1]; /* by the bit length of size - 1 */

/* Many programs close stderr in an exit handler, before we print. Written at start-up. */
static int spare_stderr = -1;
static struct stat stderr_identity;

#ifndef HEAP_HAS_FAST_QUERY
/* A heap with no classes gets a row for each doubling, and no figures for rounding. */
static size_t heap_storage_size(const void *base, size_t size) {
  (void)base;
  return size;
}
#define ROWS_PER_DOUBLING_BITS 0
#else
#define ROWS_PER_DOUBLING_BITS ROW_STEP_BITS
#endif

static unsigned bit_length(size_t value) {
  return value ? (unsigned)(SIZE_BITS - __builtin_clzl(value)) : 0;
}

static struct row *row_for(size_t storage) {
  size_t last = storage > HEAP_MIN_ALIGNMENT ? storage - 1 : HEAP_MIN_ALIGNMENT - 1;
  unsigned length = bit_length(last);
  unsigned shift = length > ROWS_PER_DOUBLING_BITS ? length - 1 - ROWS_PER_DOUBLING_BITS : 0;
  size_t step = (last >> shift) % (1U << ROWS_PER_DOUBLING_BITS);
  return &rows[((length - 1) << ROW_STEP_BITS) + step];
}

static size_t add(size_t *counter, size_t amount) {
  return __atomic_add_fetch(counter, amount, __ATOMIC_RELAXED);
}

static size_t get(const size_t *counter) { return load_relaxed(*counter); }

static bool raise_to(size_t *maximum, size_t value) {
  size_t seen = get(maximum);
  while (value > seen)
    if (cas_relaxed(*maximum, &seen, value))
      return true;
  return false;
}

static void count_in(struct row *row, size_t size, size_t storage) {
  raise_to(&row->storage, storage);
  add(&row->allocations, 1);
  add(&row->live_objects, 1);
  size_t live_storage = add(&row->live_storage, storage);
  if (raise_to(&row->peak_bytes, add(&row->live_bytes, size)))
    store_relaxed(row->storage_at_peak, live_storage);
}

static void count_out(struct row *row, size_t size, size_t storage) {
  add(&row->live_objects, -(size_t)1);
  add(&row->live_bytes, -size);
  add(&row->live_storage, -storage);
}

static void on_malloc(const volatile void *p, size_t size) {
  size_t storage = heap_storage_size((const void *)p, size);
  count_in(row_for(storage), size, storage);
  count_in(&total, size, storage);
  add(&requests[bit_length(size > HEAP_MIN_ALIGNMENT ? size - 1 : HEAP_MIN_ALIGNMENT - 1)], 1);
}

static void on_free(const volatile void *p) {
  size_t size = heap_describe((uintptr_t)p).size;
  size_t storage = heap_storage_size((const void *)p, size);
  struct row *row = row_for(storage);
  if (get(&row->live_objects)) { /* What a program's own hook allocates is never counted in. */
    count_out(row, size, storage);
    count_out(&total, size, storage);
  }
}

static bool count_early_object(void *base, size_t size, void *context) {
  (void)context;
  on_malloc(base, size);
  return true;
}

void statistics_start(void) {
  if (!options()->print_stats)
    return;
  if (fstat(STDERR_FILENO, &stderr_identity) == 0)
    spare_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, FIRST_SPARE_FD);
  add_heap_hooks(on_malloc, on_free);
  heap_freeze();
  heap_walk(count_early_object, NULL);
  heap_thaw();
}

static void reopen_stderr(void) {
  struct stat spare;
  if (fcntl(STDERR_FILENO, F_GETFD) < 0 && fstat(spare_stderr, &spare) == 0 &&
      spare.st_dev == stderr_identity.st_dev && spare.st_ino == stderr_identity.st_ino)
    dup2(spare_stderr, STDERR_FILENO);
}

static unsigned share(size_t part, size_t whole, unsigned scale) {
  return whole ? (unsigned)(((uint64_t)part * scale + whole / 2) / whole) : 0;
}

static void print_row(const struct row *row) {
  size_t peak = get(&row->peak_bytes);
  size_t storage = get(&row->storage_at_peak);
  text_print(" %12zu %12zu %14zu %14zu", get(&row->allocations), get(&row->live_objects),
             get(&row->live_bytes), peak);
  if (storage > peak)
    text_print(" %7u%%\n", share(storage - peak, storage, 100));
  else
    text_print(" %8s\n", "-");
}

static void print_classes(void) {
  text_print("%12s %12s %12s %14s %14s %8s\n", "size class", "allocations", "live objects",
             "live bytes", "peak bytes", "rounding");
  for (const struct row *row = rows; row < rows + ROW_COUNT; row++) {
    if (get(&row->allocations)) {
      text_print("%12zu", get(&row->storage));
      print_row(row);
    }
  }
  text_print("%12s", "total");
  print_row(&total);
}

static void print_fragmentation(void) {
  struct heap_usage usage = heap_usage();
  size_t held = usage.live_bytes + usage.free_bytes;
  size_t live = get(&total.live_bytes);
  text_print("\nfragmentation: %u%% (%zu bytes requested, %zu with rounding, %zu free and held; "
             "%zu mapped)\n",
             share(held > live ? held - live : 0, held, 100), live, usage.live_bytes,
             usage.free_bytes, usage.mapped_bytes);
}

static void print_histogram(void) {
  static const char bar[BAR_WIDTH + 1] = "########################################";
  size_t most = 0;
  for (unsigned bits = 0; bits < SIZE_BITS; bits++)
    raise_to(&most, get(&requests[bits]));
  text_print("\nhistogram of requested sizes\n%12s %12s\n", "up to", "allocations");
  for (unsigned bits = 0; bits < SIZE_BITS; bits++) {
    size_t count = get(&requests[bits]);
    if (count)
      text_print("%12zu %12zu %.*s\n", (size_t)1 << bits, count,
                 (int)share(count, most, BAR_WIDTH - 1) + 1, bar);
  }
}

/* A copy of the runtime that another one hides has counted nothing, and stays silent. */
__attribute__((destructor(101))) static void print_statistics(void) {
  if (!get(&total.allocations))
    return;
  reopen_stderr();
  text_print("==%d==Palloc heap statistics\n", (int)getpid());
  print_classes();
  print_fragmentation();
  print_histogram();
#ifdef HEAP_CAN_HOLD
  sweep_print_statistics();
#endif
}
