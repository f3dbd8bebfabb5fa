/* The anonymous memory that the program has mapped for itself, as mmap and its kin were heard to.
 * A range may be protected, or gone by the time that it is read. */
#ifndef PALLOC_SWEEP_MAPPED_H
#define PALLOC_SWEEP_MAPPED_H

#include "os/basics.h"

struct mapped_range {
  uintptr_t start, end;
};

/* Whether a mapping of this size, with these flags of mmap's, belongs on the list. */
bool mapped_wants(size_t size, int flags);

/* Enters the pages, or takes them out, which has to come before they are unmapped. Safe in a signal
 * handler. Without memory for the list, or if another user of it is stopped, the change is lost. */
void mapped_set(const void *pages, size_t size, bool is_listed);

/* The lowest range, or part of one, at or above the address. All zeros if there is none. */
struct mapped_range mapped_after(uintptr_t address);

static inline bool mapped_has(uintptr_t address) {
  return address && mapped_after(address).start == address;
}

void mapped_recover_after_fork(void);

#endif
