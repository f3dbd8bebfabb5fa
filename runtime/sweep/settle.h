/* The end of a sweep: which held objects go, and which stay. Only for the sweeping thread. */
#ifndef PALLOC_SWEEP_SETTLE_H
#define PALLOC_SWEEP_SETTLE_H

#include "sweep/candidates.h"

/* Lets the remaining candidates go, and then as many other objects as it takes to hold no more than
 * `cap`. Returns the charge for what stays. `sweep` rises by one with each call. */
size_t settle(const struct candidates *candidates, uint32_t sweep, size_t cap);

/* Lets every held object go. */
void settle_for_nothing(void);

/* Their whole size, whether or not they still have pages. */
size_t size_of_held_slots(void);

#endif
