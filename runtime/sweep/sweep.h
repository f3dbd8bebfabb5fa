/* The option hold_freed: a freed object is not reused while a pointer to it exists.
 *
 * The heap holds what is freed. Now and then a thread in malloc or free sweeps memory for pointers
 * to the held objects, and lets the rest go. Other threads run on, and may move a pointer past the
 * sweep. That loses one detection and corrupts nothing. */
#ifndef PALLOC_SWEEP_SWEEP_H
#define PALLOC_SWEEP_SWEEP_H

#include "sweep/slot_set.h"

/* Starts holding if the option says so, or if it is auto and `by_default`. For constructors, which
 * the loader runs one at a time. */
void sweep_start(bool by_default);

/* A sweep that lets no object go, and looks for pointers to other slots. A signal handler may call
 * it. Returns the bytes read, or 0 in a sandbox, without holding, or during another sweep. */
size_t sweep_for_slots(struct slot_search *search);

/* What that is sure to return by now, since threads may have come after the last one. */
size_t sweep_least_work(void);

/* For print_stats. Prints nothing unless objects are held. */
void sweep_print_statistics(void);

#endif
