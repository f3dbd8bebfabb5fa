/* The first stage of the slow path. It lets common cases through and touches no vector register, so
 * the stubs need not save those. */
#ifndef PALLOC_CHECKS_QUICK_H
#define PALLOC_CHECKS_QUICK_H

#include "checks/abi.h"
#include "os/export.h"

/* The end word of memory that has no bounds, and one that no access passes. */
extern INTERNAL const uint64_t palloc_no_end, palloc_no_room;

INTERNAL struct palloc_bounds palloc_find_bounds(uintptr_t root);

/* The result's `end` is NULL if the second stage has to decide. A loop's probe
 * stops here: the checked copy of the loop will ask again. */
INTERNAL struct palloc_bounds palloc_check_quickly(uintptr_t root, uintptr_t address, size_t size,
                                                   uintptr_t how);

#endif
