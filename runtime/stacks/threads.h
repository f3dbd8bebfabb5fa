/* Threads, as they enter and leave the registry. Both functions may call calloc. */
#ifndef PALLOC_STACKS_THREADS_H
#define PALLOC_STACKS_THREADS_H

#include "stacks/extent.h"

/* Relaxed atomic, or NULL. A thread calls it as it starts, and as it ends with the part of its
 * stack that may have had frames. */
extern INTERNAL void (*palloc_forget_thread)(struct stack_range left);

/* Enters the calling thread until it exits, if it is not there yet. In a program that links the
 * static library, pthread_create has done so. The main thread needs no entry. */
void stacks_enter_thread(void);

/* Gives the calling thread a signal stack if it has none, as pthread_create does from now on.
 * Without one, a thread that overflows its stack dies with no report. */
void stacks_enable_signal_stacks(void);

/* In the child of a fork. */
void stacks_forget_other_threads(void);

#endif
