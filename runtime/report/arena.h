/* Memory for records that outlive a report, taken from the OS and never given back. Lock-free, so
 * it is safe in signal handlers and across fork. */
#ifndef PALLOC_REPORT_ARENA_H
#define PALLOC_REPORT_ARENA_H

#include "os/basics.h"

/* Zeroed and aligned for a pointer; NULL if the OS has no more. Leaves errno alone. */
void *arena_alloc(size_t size);

#endif
