/* Where pointers may be outside the heap: stacks, globals, thread-local variables and mappings. */
#ifndef PALLOC_SWEEP_OUTSIDE_H
#define PALLOC_SWEEP_OUTSIDE_H

#include "sweep/candidates.h"

/* Comes first. It takes the loader's lock, as a scan must not. */
void outside_start(void);

/* The calling thread's frames start at `sp`, and its registers are in them. */
void outside_scan(struct candidates *candidates, uintptr_t sp);

/* What that many threads add to a scan's work, if each has a fake stack. */
size_t outside_work_of_threads(size_t count);

#endif
