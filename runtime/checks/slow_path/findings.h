/* Words what the second stage has found. */
#ifndef PALLOC_CHECKS_FINDINGS_H
#define PALLOC_CHECKS_FINDINGS_H

#include "checks/slow_path/verdict.h"
#include "report/report.h"

static inline struct report_access describe_check(uintptr_t address, size_t size, uintptr_t how,
                                                  struct site site) {
  return (struct report_access){.address = address,
                                .size = size,
                                .is_write = kind_of(how) == PALLOC_WRITE,
                                .brief = how & PALLOC_BRIEF,
                                .function = site.function,
                                .pc = site.pc};
}

/* An access outside a live object, or to a freed one. An aligned over-read may be allowed. */
void report_unless_allowed(uintptr_t address, size_t size, uintptr_t how, struct site site,
                           const struct report_object *object);

void report_reference(uintptr_t address, const struct report_object *object, uintptr_t pc);

/* `object` is NULL in memory without bounds. */
void report_poisoned(enum poison poison, uintptr_t address, size_t size, uintptr_t how,
                     struct site site, const struct report_object *object);

#endif
