/* Nothing says when a fiber has ended, so its stack stays a root until a sweep finds it unmapped or
 * a newer one pushes it out of the table. */
#include "sweep/fibers.h"

#include "os/map_once.h"
#include "sweep/reader.h"

enum { ROW_BITS = 12, ROW_LENGTH = 4 };

/* Relaxed atomics. The reader makes a torn entry harmless. */
struct fiber {
  uintptr_t start;
  size_t size;
};

static struct table {
  struct fiber rows[1 << ROW_BITS][ROW_LENGTH];
} *table; /* set once */

void fibers_add(uintptr_t start, size_t size) {
  const uint64_t golden_ratio = UINT64_C(0x9e3779b97f4a7c15);
  /* A stack in the heap is a live object. */
  if (!size || in_heap_window(start) || !os_map_once((void **)&table, sizeof *table))
    return;
  uint64_t hash = start * golden_ratio;
  struct fiber *row = table->rows[hash >> (WORD_BITS - ROW_BITS)];
  struct fiber *place = &row[(hash >> WORD_BITS / 2) % ROW_LENGTH];
  for (struct fiber *fiber = row; fiber < row + ROW_LENGTH; fiber++) {
    uintptr_t known = load_relaxed(fiber->start);
    if (known == start && load_relaxed(fiber->size) == size)
      return;
    if (known == start || (!known && load_relaxed(place->start) != start))
      place = fiber;
  }
  store_relaxed(place->start, start);
  store_relaxed(place->size, size);
}

static void scan_fiber(struct candidates *candidates, struct fiber *fiber) {
  uintptr_t start = load_relaxed(fiber->start), end = start + load_relaxed(fiber->size);
  char last_byte;
  if (!start)
    return;
  if (reader_copy(&last_byte, end - 1, sizeof last_byte))
    reader_scan(candidates, start, end);
  else
    store_relaxed(fiber->start, 0);
}

void fibers_scan(struct candidates *candidates) {
  if (!load_acquire(table))
    return;
  for (size_t row = 0; row < 1 << ROW_BITS; row++)
    for (size_t i = 0; i < ROW_LENGTH; i++)
      scan_fiber(candidates, &table->rows[row][i]);
  candidates->work += sizeof *table;
}
