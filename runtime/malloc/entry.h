/* What the stand-ins for the C library's allocation functions need to know of our own. */
#ifndef PALLOC_MALLOC_ENTRY_H
#define PALLOC_MALLOC_ENTRY_H

#include "os/basics.h"

/* This library's malloc, whatever the public names are bound to. */
void *entry_malloc(size_t size);

/* Acts on the options about heap objects. Only the first call does anything. */
void entry_start(void);

/* entry_start ends with this, in a runtime that has checks. */
INTERNAL __attribute__((weak)) void entry_start_checks(void);

/* Whether this is our own posix_memalign, memalign, valloc, pvalloc or reallocarray. */
bool entry_is_default(const void *function);

#endif
