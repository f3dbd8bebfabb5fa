/* Which pages are worth reading, and can be read without waiting. A sparse mapping can have
 * billions that were never touched, and a userfaultfd's pager may be among the paused threads. For
 * use in a session, after procfs_start. */
#ifndef PALLOC_LEAKS_PAGES_H
#define PALLOC_LEAKS_PAGES_H

#include "os/basics.h"

/* Each takes more than the one before. Shared memory can hold data where this process has no page,
 * as it does after a fork. */
enum page_choice {
  PAGES_WRITTEN,  /* of a private mapping */
  PAGES_TOUCHED,  /* by this process */
  PAGES_RESIDENT, /* for any process */
  PAGES_ALL,
};

/* Outside these two, and where the kernel does not tell, all pages are taken. */
void pages_start(void);
void pages_end(void);

/* Visits the runs of chosen pages, cut to [start, end). A read there may still fault. */
void pages_visit(uintptr_t start, uintptr_t end, enum page_choice choice,
                 void (*visit)(uintptr_t start, uintptr_t end, void *context), void *context);

/* The first page from `start` on that MADV_GUARD_INSTALL has made a guard, or else `end`. */
uintptr_t pages_find_guard(uintptr_t start, uintptr_t end);

#endif
