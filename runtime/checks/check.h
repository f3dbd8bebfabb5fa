/* The slow path, in two stages. The first lets common cases through and touches no vector
 * register, so the stubs need not save those. The second decides all the rest. */
#ifndef PALLOC_CHECKS_CHECK_H
#define PALLOC_CHECKS_CHECK_H

#include "checks/abi.h"
#include "os/export.h"

#include <stdbool.h>

/* Where in the program a check is made. */
struct site {
  uintptr_t pc;
  const char *function; /* the libc function that is being called, or NULL */
};

/* The end word of memory that has no bounds, and one that no access passes. */
extern INTERNAL const uint64_t palloc_no_end, palloc_no_room;

INTERNAL struct palloc_bounds palloc_find_bounds(uintptr_t root);

/* The result's `end` is NULL if the second stage has to decide. A loop's probe
 * stops here: the checked copy of the loop will ask again. */
INTERNAL struct palloc_bounds palloc_check_quickly(uintptr_t root, uintptr_t address, size_t size,
                                                   uintptr_t how);

INTERNAL struct palloc_bounds palloc_check_fully(uintptr_t root, uintptr_t address, size_t size,
                                                 uintptr_t how, struct site site);

/* False if the root's bounds are those of a stale variable, which is then forgotten. */
bool confirm_bounds(uintptr_t root);

/* How many bytes from `address` on this root may access: SIZE_MAX if it has no bounds. A result
 * that is too small for an access is to be confirmed by palloc_check_fully. */
size_t room_at(uintptr_t root, uintptr_t address);

#endif
