/* The live heap objects, as a place where pointers may be. */
#ifndef PALLOC_SWEEP_LIVE_H
#define PALLOC_SWEEP_LIVE_H

#include "sweep/candidates.h"

/* Scans them all, reachable or not, while other threads go on allocating and freeing. */
void live_scan(struct candidates *candidates);

#endif
