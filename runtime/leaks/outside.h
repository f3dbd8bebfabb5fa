/* Where the program may keep pointers: all its memory but the heap and the dead parts of stacks. */
#ifndef PALLOC_LEAKS_OUTSIDE_H
#define PALLOC_LEAKS_OUTSIDE_H

#include "leaks/marking.h"
#include "leaks/pause.h"

/* Follows roots_start. `threads` includes the caller. Unless `no_others` is set, a stack that
 * belongs to none of them is taken to be in use. False if the mappings cannot be listed. */
bool outside_mark(struct marking *marking, const struct paused_thread *threads, bool no_others);

#endif
