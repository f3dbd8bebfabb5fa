/* The first stage of the slow path. It lets common cases through and touches no vector register, so
 * the stubs need not save those. */
#ifndef PALLOC_CHECKS_QUICK_H
#define PALLOC_CHECKS_QUICK_H

#include "checks/abi.h"
#include "objects/object.h"
#include "objects/shadow.h"

static const struct palloc_bounds undecided = {0, NULL}, unbounded = {0, &palloc_no_end};

static inline unsigned kind_of(uintptr_t how) { return how & PALLOC_KIND_MASK; }

/* NULL unless the root is the base of a variable that the compiler knew. */
static inline const struct palloc_variable *variable_of(uintptr_t how) {
  return (const struct palloc_variable *)(how & ~(PALLOC_HOW_MASK | PALLOC_COUNTED));
}

static inline bool fits_variable(const struct palloc_variable *variable, size_t offset,
                                 size_t size) {
  return offset <= variable->size && size <= variable->size - offset;
}

/* Any other check is of an access, or of a reference, which is judged like one. */
static inline bool is_plain_escape(size_t size, uintptr_t how) {
  return kind_of(how) == PALLOC_ESCAPE && size != PALLOC_ESCAPE_BINDS;
}

INTERNAL struct palloc_bounds palloc_find_bounds(uintptr_t root);

/* The first stage for an access, without regard to poison. */
INTERNAL struct palloc_bounds palloc_check_bounds(uintptr_t root, uintptr_t address, size_t size,
                                                  uintptr_t how);

/* Whether an access that lies within these bounds touches a poisoned byte. A variable that the
 * compiler knew has a second check for that. */
static inline bool meets_poison(struct palloc_bounds bounds, uintptr_t address, size_t size,
                                uintptr_t how) {
  return kind_of(how) != PALLOC_ESCAPE && !variable_of(how) &&
         unpoisoned_run(bounds.end, address, size) < size;
}

/* The result's `end` is NULL if the second stage has to decide. A loop's probe
 * stops here: the checked copy of the loop will ask again. */
INTERNAL struct palloc_bounds palloc_check_quickly(uintptr_t root, uintptr_t address, size_t size,
                                                   uintptr_t how);

#endif
