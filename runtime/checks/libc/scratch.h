/* Memory for the length of one call. It does not come from malloc, since signal handlers make such
 * calls too, nor from the stack, which may be small. */
#ifndef PALLOC_CHECKS_LIBC_SCRATCH_H
#define PALLOC_CHECKS_LIBC_SCRATCH_H

#include "os/basics.h"

struct scratch {
  void *memory; /* starts on a page, and may hold anything; NULL if there was none to be had */
  size_t size;
};

/* These leave errno alone. Pages cost nothing until they are touched. */
struct scratch take_scratch(size_t size);
void return_scratch(struct scratch scratch);

#endif
