/* The stacks of fibers, as far as the program has shown them. */
#ifndef PALLOC_SWEEP_FIBERS_H
#define PALLOC_SWEEP_FIBERS_H

#include "sweep/candidates.h"

/* Any thread may call it, also again and again for one stack. */
void fibers_add(uintptr_t start, size_t size);

void fibers_scan(struct candidates *candidates);

#endif
