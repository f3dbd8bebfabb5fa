/* The process's mappings, as the kernel lists them. */
#ifndef PALLOC_REPORT_MAPPINGS_H
#define PALLOC_REPORT_MAPPINGS_H

#include "os/basics.h"

struct mapping {
  uintptr_t start;
  uintptr_t end;
  bool readable;
  bool writable;
  bool executable;
  bool shared;
  const char *name; /* a path, a name in brackets, or empty; valid during the visit only */
};

/* Visits them in address order, until `visit` returns false. Returns false if the list cannot be
 * read. Takes about 5 KiB of stack. */
bool mappings_walk(bool (*visit)(const struct mapping *mapping, void *context), void *context);

#endif
