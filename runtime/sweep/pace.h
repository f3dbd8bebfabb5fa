/* What sweeps cost, and when the next is worth its time. */
#ifndef PALLOC_SWEEP_PACE_H
#define PALLOC_SWEEP_PACE_H

#include "sweep/settle.h"

/* These three are for the sweeping thread. The first returns what was held since the last sweep.
 * The last takes the bytes that it has read outside the heap and in it, or their like in time. */
size_t pace_begin_sweep(void);
void pace_end_reading(void);
void pace_end_sweep(size_t outside_work, size_t heap_work, struct kept kept);

/* So is this. Sweeps come a little sooner, to make up for the memory. */
void pace_count_quarantine(size_t bytes);

/* How many have ended. */
uint32_t pace_sweep_count(void);

enum urgency { NOT_DUE, DUE, OVERDUE };

/* Quick, but for a few times between two sweeps. */
enum urgency pace_urgency(bool is_allocating);

/* While a sweep is under way: whether much has been held since it began. */
bool pace_is_outrunning_sweep(void);

bool pace_is_worth_trimming(void);

#endif
