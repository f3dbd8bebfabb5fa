/* The slow path, for the rest of the runtime. */
#ifndef PALLOC_CHECKS_CHECK_H
#define PALLOC_CHECKS_CHECK_H

#include "checks/slow_path/verdict.h"

/* How many bytes from `address` on this root may access: SIZE_MAX if it has no bounds. A result
 * that is too small for an access is to be confirmed by palloc_check_fully. */
size_t room_at(uintptr_t root, uintptr_t address);

#endif
