/* The end of a sweep: which held objects go, and which stay. Only for the sweeping thread. */
#ifndef PALLOC_SWEEP_SETTLE_H
#define PALLOC_SWEEP_SETTLE_H

#include "sweep/candidates.h"

struct kept {
  size_t charge; /* what the objects that stay held count for */
  size_t size;   /* their whole size, whether or not they still have pages */
};

/* Lets the remaining candidates go, and then as many other objects as it takes to keep a charge of
 * no more than `cap`. `sweep` rises by one with each call. */
struct kept settle(const struct candidates *candidates, uint32_t sweep, size_t cap);

/* Lets every held object go. */
void settle_for_nothing(void);

#endif
