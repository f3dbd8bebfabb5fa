/* Allocations that get no memory: the options max_allocation_size_mb and allocator_may_return_null.
 */
#ifndef PALLOC_MALLOC_REFUSALS_H
#define PALLOC_MALLOC_REFUSALS_H

#include "os/memory.h"

bool size_is_within_limit(size_t size);

static inline bool size_is_allowed(size_t size) {
  return size <= MIB || size_is_within_limit(size);
}

/* Reports the failure if the options say so. Otherwise returns NULL, with errno set to ENOMEM. */
void *refuse_allocation(size_t size, uintptr_t pc);

#endif
