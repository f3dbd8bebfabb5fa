/* Where the program may keep pointers: all its memory but the heap and the dead parts of stacks. */
#ifndef PALLOC_LEAKS_OUTSIDE_H
#define PALLOC_LEAKS_OUTSIDE_H

#include "leaks/marking.h"
#include "leaks/pause.h"

/* `threads` includes the caller. Unless `no_others` is set, a stack that belongs to none of them is
 * taken to be in use. Returns false if the process's mappings cannot be listed. */
bool outside_mark(struct marking *marking, const struct paused_thread *threads, bool no_others);

/* Scans the parts of [start, end) that outside_mark leaves out as the heap's. */
void outside_mark_owned(struct marking *marking, uintptr_t start, uintptr_t end);

#endif
