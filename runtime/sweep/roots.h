/* Where pointers may be outside the heap: stacks, globals and thread-local variables. */
#ifndef PALLOC_SWEEP_ROOTS_H
#define PALLOC_SWEEP_ROOTS_H

#include "sweep/candidates.h"

/* Comes before the rest. It takes the loader's lock, as the others must not. */
void roots_start(void);

/* Makes the calling thread's stack a root until the thread exits. Only its first call counts.
 * `size` is 0 if unknown. The thread's argument is a root too, as it may never leave a register.
 * This may call calloc. */
void roots_add_thread(size_t size, void *argument);

/* In the child of a fork. */
void roots_forget_other_threads(void);

/* The calling thread's frames start at `sp`, and its registers are in them. */
void roots_scan(struct candidates *candidates, uintptr_t sp);

#endif
