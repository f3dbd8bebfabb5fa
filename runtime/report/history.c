/* The store of recorded stacks: one table of distinct stacks, and one of objects. */
#include "report/history.h"

#include "os/options.h"
#include "os/thread.h"
#include "report/arena.h"
#include "report/trace.h"

#include <string.h>
#include <sys/auxv.h>

enum { STACK_BUCKET_COUNT = 65521, MAX_RECORDED_FRAMES = 64, HASH_MULTIPLIER = 1000003 };

/* Both are set once, and their chains grow at the head, by compare-and-swap with release order. */
struct history_record **history_buckets;
static const struct history_stack **stack_buckets;

/* The loser of a race wastes address space that it never touches. */
static void *make_table(void **table, size_t bucket_count) {
  void *current = __atomic_load_n(table, __ATOMIC_ACQUIRE);
  if (current)
    return current;
  void *fresh = arena_alloc(bucket_count * sizeof(void *));
  bool won = __atomic_compare_exchange_n(table, &current, fresh, false, __ATOMIC_ACQ_REL,
                                         __ATOMIC_ACQUIRE);
  return won ? fresh : current;
}

/* On 32-bit SPARC a division leaves junk in the upper half of a register, and qemu's
 * compare-and-swap takes it for part of the address. A trip through memory drops it. */
static size_t bucket_index(uintptr_t key, size_t bucket_count) {
  volatile size_t index = key % bucket_count;
  return index;
}

/* Two threads may add the same stack at once, which costs one spare copy. */
static const struct history_stack *intern(const struct trace *trace) {
  const struct history_stack **buckets = make_table((void **)&stack_buckets, STACK_BUCKET_COUNT);
  if (!buckets)
    return NULL;
  uintptr_t hash = 0;
  for (size_t i = 0; i < trace->depth; i++)
    hash = hash * HASH_MULTIPLIER + trace->pcs[i];
  const struct history_stack **bucket = &buckets[bucket_index(hash, STACK_BUCKET_COUNT)];
  size_t bytes = trace->depth * sizeof trace->pcs[0];

  const struct history_stack *head = __atomic_load_n(bucket, __ATOMIC_ACQUIRE);
  for (const struct history_stack *known = head; known; known = known->next)
    if (known->depth == trace->depth && !memcmp(known->pcs, trace->pcs, bytes))
      return known;

  struct history_stack *stack = arena_alloc(sizeof *stack + bytes);
  if (!stack)
    return NULL;
  stack->next = head;
  stack->depth = trace->depth;
  memcpy(stack->pcs, trace->pcs, bytes);
  while (!__atomic_compare_exchange_n(bucket, &stack->next, stack, true, __ATOMIC_RELEASE,
                                      __ATOMIC_RELAXED)) {
  }
  return stack;
}

static bool libc_has_started; /* relaxed atomic */

__attribute__((constructor(101))) static void note_libc_started(void) {
  __atomic_store_n(&libc_has_started, true, __ATOMIC_RELAXED);
}

/* A static libc allocates while it builds the index that the unwinder searches. */
static bool can_unwind(void) {
  return __atomic_load_n(&libc_has_started, __ATOMIC_RELAXED) || getauxval(AT_BASE);
}

struct history_event history_event_here(uintptr_t pc) {
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  pcs[0] = pc;
  size_t wanted = options()->malloc_context_size;
  if (!wanted)
    return (struct history_event){NULL, 0};
  struct trace trace = {pcs, wanted < MAX_RECORDED_FRAMES ? wanted : MAX_RECORDED_FRAMES, 1};
  if (can_unwind())
    trace_capture(pc, &trace);
  return (struct history_event){intern(&trace), (uintptr_t)os_thread_id()};
}

static struct history_record *find(uintptr_t base) {
  struct history_record **buckets = __atomic_load_n(&history_buckets, __ATOMIC_ACQUIRE);
  if (!buckets)
    return NULL;
  struct history_record *record =
      __atomic_load_n(&buckets[base % HISTORY_BUCKET_COUNT], __ATOMIC_ACQUIRE);
  while (record && record->base != base)
    record = record->next;
  return record;
}

const struct history_record *history_find(uintptr_t base) { return find(base); }

void history_note_allocated(uintptr_t base, size_t size, struct history_event event) {
  struct history_record *record = find(base);
  if (record) {
    record->size = size;
    record->allocated = event;
    record->freed = (struct history_event){NULL, 0};
    return;
  }
  struct history_record **buckets = make_table((void **)&history_buckets, HISTORY_BUCKET_COUNT);
  record = buckets ? arena_alloc(sizeof *record) : NULL;
  if (!record)
    return;
  *record = (struct history_record){.base = base, .size = size, .allocated = event};
  struct history_record **bucket = &buckets[bucket_index(base, HISTORY_BUCKET_COUNT)];
  while (!__atomic_compare_exchange_n(bucket, &record->next, record, true, __ATOMIC_RELEASE,
                                      __ATOMIC_RELAXED)) {
  }
}

void history_note_freed(uintptr_t base, struct history_event event) {
  struct history_record *record = find(base);
  if (record)
    record->freed = event;
}
