/* Memory for records that outlive a report, taken from the OS and never given back. Lock-free, so
 * it is safe in signal handlers and across fork. */
#ifndef PALLOC_REPORT_ARENA_H
#define PALLOC_REPORT_ARENA_H

#include <stddef.h>
#include <stdint.h>

/* Zeroed and aligned for a pointer; NULL if the OS has no more. Leaves errno alone. */
void *arena_alloc(size_t size);

/* Visits each mapping of the arena. */
void arena_walk(void (*visit)(uintptr_t start, uintptr_t end, void *context), void *context);

#endif
