/* A sorted list of disjoint ranges. Linux maps downwards, so the highest comes first. */
#include "sweep/mapped.h"

#include "os/lock.h"
#include "os/memory.h"
#include "os/thread.h"
#include "palloc2/layout.h"

#include <sys/mman.h>

/* A larger shared mapping is likely to be a cache, which each of many processes would read. */
#define MAX_SHARED_SIZE (16 * MIB)

/* Neighbours are joined up to this size, so that a vast reservation hides none from the reader. */
#define MAX_JOINED_SIZE (1024 * MIB)

/* A collector may stop the lock's holder with a signal, and then map memory. */
#define PATIENCE_MS 200

static struct os_lock lock; /* only ever tried */
static bool is_stalled;     /* relaxed: nobody is to wait for the present holder again */

/* Under the lock. A child that is forked in mid-change finds wrong ranges, but a sound array. */
static struct mapped_range *ranges;
static size_t count, capacity;

/* A program that may never sweep does not wait at all. */
static bool take_lock(void) {
  uint64_t start = 0;
  for (unsigned round = 0; !os_lock_try(&lock); os_wait_politely(&round)) {
    start = start ?: os_now_ms();
    if (!load_relaxed(palloc2_holding) || load_relaxed(is_stalled) ||
        os_now_ms() - start >= PATIENCE_MS) {
      store_relaxed(is_stalled, true);
      return false;
    }
  }
  store_relaxed(is_stalled, false);
  return true;
}

void mapped_recover_after_fork(void) { lock = (struct os_lock){.state = OS_LOCK_FREE}; }

static size_t count_ending_above(uintptr_t address) {
  size_t low = 0;
  for (size_t high = count; low < high;) {
    size_t middle = (low + high) / 2;
    if (ranges[middle].end > address)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static bool make_room(size_t wanted) {
  if (wanted <= capacity)
    return true;
  size_t old_capacity = capacity, bytes = align_up(2 * wanted * sizeof *ranges, os_page_size());
  struct mapped_range *old = ranges, *fresh = os_map_in_cluster(bytes, OS_CLUSTER_RECORDS);
  if (!fresh)
    return false;
  for (size_t i = 0; i < count; i++)
    fresh[i] = old[i];
  store_release(ranges, fresh);
  store_release(capacity, bytes / sizeof *ranges);
  if (old)
    os_unmap(old, old_capacity * sizeof *ranges);
  return true;
}

/* Adds to a descending row of ranges. Returns its new length. */
static size_t append(struct mapped_range *row, size_t length, uintptr_t start, uintptr_t end) {
  if (start >= end)
    return length;
  if (length && row[length - 1].start == end && row[length - 1].end - start <= MAX_JOINED_SIZE) {
    row[length - 1].start = start;
    return length;
  }
  row[length] = (struct mapped_range){start, end};
  return length + 1;
}

bool mapped_wants(size_t size, int flags) {
  return flags & MAP_ANONYMOUS && ((flags & MAP_TYPE) == MAP_PRIVATE || size <= MAX_SHARED_SIZE);
}

void mapped_set(const void *pages, size_t size, bool is_listed) {
  uintptr_t start = (uintptr_t)pages, end = start + align_up(size, os_page_size());
  bool is_valid = start && start < end && start % os_page_size() == 0;
  if (!is_valid || (!is_listed && !load_relaxed(count)) || !take_lock())
    return;
  /* The ranges from `first` to before `last` overlap this one or touch it. */
  size_t last = count_ending_above(start - 1), first = last;
  while (first && ranges[first - 1].start <= end)
    first--;
  struct mapped_range row[3];
  size_t length = first < last ? append(row, 0, end, ranges[first].end) : 0;
  if (is_listed)
    length = append(row, length, start, end);
  if (first < last)
    length = append(row, length, ranges[last - 1].start, start);

  size_t new_count = count - (last - first) + length;
  if (make_room(new_count)) {
    if (new_count != count)
      __builtin_memmove(ranges + first + length, ranges + last, (count - last) * sizeof *ranges);
    for (size_t i = 0; i < length; i++)
      ranges[first + i] = row[i];
    store_release(count, new_count);
  }
  os_lock_release(&lock);
}

struct mapped_range mapped_after(uintptr_t address) {
  struct mapped_range found = {0, 0};
  if (!load_relaxed(count) || !take_lock())
    return found;
  size_t above = count_ending_above(address);
  if (above && ranges[above - 1].end > address)
    found = (struct mapped_range){larger(ranges[above - 1].start, address), ranges[above - 1].end};
  os_lock_release(&lock);
  return found;
}
