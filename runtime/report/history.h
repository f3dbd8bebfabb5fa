/* Where each heap object was allocated and freed, kept when the option record_stacks is on.
 *
 * An object that has a cell in its heap keeps two event numbers there. Any other gets a record in a
 * hash table. Debuggers read both from memory; a record is complete before a release store links it
 * in, and is never removed. */
#ifndef PALLOC_REPORT_HISTORY_H
#define PALLOC_REPORT_HISTORY_H

#include "report/events.h"

/* Primes, since bases are multiples of a slot size. */
#if defined(HEAP_HAS_CELLS) && !defined(PALLOC_GUEST)
#define HISTORY_BUCKET_COUNT 32749
#else
#define HISTORY_BUCKET_COUNT 1048573
#endif

/* The latest object at one address. Written by the thread that allocates or frees that object. */
struct history_record {
  struct history_record *next; /* in the same bucket */
  uintptr_t base;
  size_t size;
  struct history_event allocated;
  struct history_event freed;
};

/* The same, in a cell. */
struct history_cell {
  uint32_t allocated, freed;
};

#ifdef HEAP_HAS_CELLS
#include "palloc2/cells.h"

_Static_assert(sizeof(struct history_cell) == HISTORY_CELL_SIZE, "it is one");

/* Takes any address. Larger objects may lose their size once freed, so they get a record. */
static inline bool has_history_cell(uintptr_t base) {
  return palloc2_zone_table[zone_of(base)].slot_mask;
}

/* NULL for an object that has a record, or nothing yet. */
static inline struct history_cell *find_history_cell(uintptr_t base) {
  return find_cell(CELL_HISTORY, key_of_slot(base));
}
#else
#define has_history_cell(base) false
#define find_history_cell(base) ((struct history_cell *)NULL)
#endif

/* NULL until the first record. The chain for an object is at [base % HISTORY_BUCKET_COUNT]. */
extern INTERNAL struct history_record **history_buckets;

/* The number of an event with the calling thread's stack, from the frame that `pc` returns into. It
 * is 0 if there is no memory to keep it in. */
INTERNAL uint32_t history_capture(uintptr_t pc);

/* Relaxed atomic: set once malloc_context_size is known to be 0. */
extern INTERNAL bool history_has_no_stacks;

/* The kernel's id, once the thread has captured a stack. No guess succeeds before that. */
extern INTERNAL OS_THREAD_LOCAL uint32_t history_thread;

/* As history_capture. Most stacks have been seen before. */
static ALWAYS_INLINE uint32_t history_event_here(uintptr_t pc) {
  if (load_relaxed(history_has_no_stacks))
    return 0;
  uint64_t key = trace_guess_key(pc, __builtin_frame_address(0));
  return event_of_known_stack(key, history_thread) ?: history_capture(pc);
}

void history_record_allocated(uintptr_t base, size_t size, uint32_t event);
void history_record_freed(uintptr_t base, uint32_t event);

/* All zero if no object at `base` was recorded. The size may be HEAP_SIZE_UNKNOWN. */
struct history_record history_find(uintptr_t base);

#endif
