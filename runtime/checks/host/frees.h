/* Lets us see a host free or resize the blocks that checked code has handed to it. */
#ifndef PALLOC_CHECKS_HOST_FREES_H
#define PALLOC_CHECKS_HOST_FREES_H

#include <stdbool.h>

/* Call this once, from a constructor, with the malloc that we are bound to. Returns whether its
 * blocks are to be checked. */
bool host_follow_frees(const void *bound_malloc);

#endif
