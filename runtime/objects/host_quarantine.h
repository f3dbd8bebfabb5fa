/* Keeps freed blocks from the host's malloc for a while, so that any use of one is surely a bug. */
#ifndef PALLOC_OBJECTS_HOST_QUARANTINE_H
#define PALLOC_OBJECTS_HOST_QUARANTINE_H

#include <stdbool.h>
#include <stdint.h>

/* Takes a live block, and marks it freed. */
void host_quarantine_add(uintptr_t base);

/* Hands every block back. False if there was none. */
bool host_quarantine_drain(void);

#endif
