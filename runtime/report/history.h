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

/* NULL until the first record. The chain for an object is at [base % HISTORY_BUCKET_COUNT]. */
extern INTERNAL struct history_record **history_buckets;

/* The calling thread's stack, from the frame that `pc` returns into. With no memory to keep it in,
 * the event's stack is NULL. */
struct history_event history_event_here(uintptr_t pc);

void history_record_allocated(uintptr_t base, size_t size, struct history_event event);
void history_record_freed(uintptr_t base, struct history_event event);

/* All zero if no object at `base` was recorded. The size may be HEAP_SIZE_UNKNOWN. */
struct history_record history_find(uintptr_t base);

#endif
