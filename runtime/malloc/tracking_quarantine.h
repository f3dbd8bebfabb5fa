/* Holds freed objects back from reuse, first in, first out, up to the option quarantine_size_mb. */
#ifndef PALLOC_MALLOC_TRACKING_QUARANTINE_H
#define PALLOC_MALLOC_TRACKING_QUARANTINE_H

#include <stdbool.h>
#include <stddef.h>

/* Call once. May allocate. */
void quarantine_start(void);

/* Takes an object that heap_retire has accepted, and recycles the oldest ones to make room. */
void quarantine_add(void *p, size_t size);

/* Recycles every object; true if there was any. */
bool quarantine_drain(void);

#endif
