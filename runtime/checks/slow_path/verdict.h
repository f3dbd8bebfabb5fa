/* The second stage of the slow path, which decides all that the first leaves. */
#ifndef PALLOC_CHECKS_VERDICT_H
#define PALLOC_CHECKS_VERDICT_H

#include "checks/slow_path/quick.h"

#include <stdbool.h>

/* Where in the program a check is made. */
struct site {
  uintptr_t pc;
  const char *function; /* the libc function that is being called, or NULL */
};

INTERNAL struct palloc_bounds palloc_check_fully(uintptr_t root, uintptr_t address, size_t size,
                                                 uintptr_t how, struct site site);

/* False if the storage of no heap object or variable holds `address`. */
struct report_object;
bool describe_object_at(uintptr_t address, struct report_object *described);

/* False if the root's bounds are those of a variable that is no longer there, which is then
 * forgotten. `pc` is that of the site. */
bool confirm_bounds(uintptr_t root, uintptr_t pc);

struct report_object describe_for_report(const struct object *object);

#endif
