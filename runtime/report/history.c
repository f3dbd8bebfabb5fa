/* Captures events, and keeps them by object. */
#include "report/history.h"

#include "heap/heap.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/thread.h"
#include "report/arena.h"

#include <pthread.h>
#include <sys/auxv.h>

struct history_record **history_buckets;
bool history_has_no_stacks;

OS_THREAD_LOCAL uint32_t history_thread;

static bool libc_has_started; /* relaxed atomic */

static void renumber_thread(void) { history_thread = (uint32_t)os_thread_id(); }

__attribute__((constructor(101))) static void start(void) {
  store_relaxed(libc_has_started, true);
  if (options()->record_stacks || options()->profile_signal)
    pthread_atfork(NULL, NULL, renumber_thread);
}

/* A static libc allocates while it builds the index that the unwinder searches. */
static bool can_unwind(void) {
  return load_relaxed(libc_has_started) || os_auxiliary_value(AT_BASE);
}

uint32_t history_capture(uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  size_t wanted = smaller(options()->malloc_context_size, MAX_RECORDED_FRAMES);
  if (!wanted) {
    store_relaxed(history_has_no_stacks, true);
    return 0;
  }
  uintptr_t pcs[wanted]; /* The stack may be small. */
  pcs[0] = pc;
  struct trace trace = {pcs, wanted, 1};
  if (!history_thread)
    renumber_thread();
  uint64_t key = can_unwind() ? trace_capture_quickly(pc, &trace) : trace_extend_key(0, pc);
  return event_for(key, &trace, history_thread);
}

/* On 32-bit SPARC a division leaves junk in the upper half of a register, and qemu's
 * compare-and-swap takes it for part of the address. A trip through memory drops it. */
static size_t bucket_index(uintptr_t base) {
  volatile size_t index = base % HISTORY_BUCKET_COUNT;
  return index;
}

static struct history_record *find_record(uintptr_t base) {
  struct history_record **buckets = load_acquire(history_buckets);
  if (!buckets)
    return NULL;
  struct history_record *record = load_acquire(buckets[bucket_index(base)]);
  while (record && record->base != base)
    record = record->next;
  return record;
}

static NOINLINE void write_record(uintptr_t base, size_t size, struct history_event event) {
  struct history_record *record = find_record(base);
  if (record) {
    record->size = size;
    record->allocated = event;
    record->freed = (struct history_event){0};
    return;
  }
  struct history_record **buckets =
      os_map_once((void **)&history_buckets, HISTORY_BUCKET_COUNT * sizeof(void *));
  record = buckets ? arena_alloc(sizeof *record) : NULL;
  if (!record)
    return;
  *record = (struct history_record){.base = base, .size = size, .allocated = event};
  while (!cas_release(buckets[bucket_index(base)], &record->next, record))
    continue;
}

#ifdef HEAP_HAS_CELLS
static struct history_cell *make_history_cell(uintptr_t base) {
  return make_cell(CELL_HISTORY, key_of_slot(base));
}
#else
#define make_history_cell(base) NULL
#endif

void history_record_allocated(uintptr_t base, size_t size, uint32_t event) {
  struct history_cell *cell;
  if (!has_history_cell(base))
    write_record(base, size, event_numbered(event));
  else if ((cell = make_history_cell(base)))
    *cell = (struct history_cell){event, 0};
}

void history_record_freed(uintptr_t base, uint32_t event) {
  struct history_cell *cell = find_history_cell(base);
  struct history_record *record;
  if (cell)
    cell->freed = event;
  else if ((record = find_record(base)))
    record->freed = event_numbered(event);
}

struct history_record history_find(uintptr_t base) {
  if (!has_history_cell(base)) {
    const struct history_record *record = find_record(base);
    return record ? *record : (struct history_record){0};
  }
  const struct history_cell *cell = find_history_cell(base);
  if (!cell || !cell->allocated)
    return (struct history_record){0};
  return (struct history_record){NULL, base, heap_describe(base).size,
                                 event_numbered(cell->allocated), event_numbered(cell->freed)};
}
