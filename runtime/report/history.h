/* Where each heap object was allocated and freed, kept when the option record_stacks is on.
 *
 * Debuggers read these structures from memory. Nothing is ever moved or removed, and a record is
 * complete before a release store links it in, so readers need no lock. */
#ifndef PALLOC_REPORT_HISTORY_H
#define PALLOC_REPORT_HISTORY_H

#include <stddef.h>
#include <stdint.h>

#define HISTORY_BUCKET_COUNT 1048573 /* prime, since bases are multiples of a slot size */

/* One distinct stack. Immutable. */
struct history_stack {
  const struct history_stack *next; /* with the same hash bucket */
  uintptr_t depth;
  uintptr_t pcs[]; /* return addresses, innermost first */
};

struct history_event {
  const struct history_stack *stack; /* NULL if it has not happened */
  uintptr_t thread;                  /* the kernel's thread id */
};

/* The latest object at one address. Written by the thread that allocates or frees that object. */
struct history_record {
  struct history_record *next; /* in the same bucket */
  uintptr_t base;
  size_t size;
  struct history_event allocated;
  struct history_event freed;
};

/* NULL until the first record. The chain for an object is at [base % HISTORY_BUCKET_COUNT]. */
extern __attribute__((visibility("hidden"))) struct history_record **history_buckets;

/* The calling thread's stack, from the frame that `pc` returns into. With no memory to keep it in,
 * the event's stack is NULL. */
struct history_event history_event_here(uintptr_t pc);

void history_note_allocated(uintptr_t base, size_t size, struct history_event event);
void history_note_freed(uintptr_t base, struct history_event event);

/* NULL if no object at `base` was recorded. */
const struct history_record *history_find(uintptr_t base);

#endif
