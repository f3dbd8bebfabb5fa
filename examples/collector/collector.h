/* A conservative mark-and-sweep collector, written on palloc.h alone.
 *
 * An object stays alive while an aligned word points into it or just past it. The roots are the
 * globals of every module, all objects from plain malloc, and the stack, registers and thread-local
 * variables of each attached thread. Memory from mmap and pthread keys are not roots. */
#ifndef COLLECTOR_H
#define COLLECTOR_H

#include <stddef.h>

/* A thread must be attached while it holds pointers to collected objects, and detach before it
 * exits. Collections pause it with SIGPWR, which it must not block. Returns 0 or an errno value. */
int gc_attach_thread(void);
void gc_detach_thread(void);

/* Returns zeroed memory, or NULL if none is left after a collection. Never free or realloc it. */
void *gc_malloc(size_t size);

/* Collects now. gc_malloc does so each time the collected objects have doubled in size. */
void gc_collect(void);

struct gc_statistics {
  size_t objects; /* allocated and not yet collected */
  size_t bytes;
  size_t collections;
};

struct gc_statistics gc_statistics(void);

#endif
