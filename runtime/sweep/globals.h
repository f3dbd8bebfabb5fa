/* The writable segments of all modules, as a place where pointers may be. */
#ifndef PALLOC_SWEEP_GLOBALS_H
#define PALLOC_SWEEP_GLOBALS_H

#include "sweep/candidates.h"

/* Comes first. It takes the loader's lock, as a scan must not. */
void globals_start(void);

void globals_scan(struct candidates *candidates);

#endif
