/* When a sweep is worth its time. */
#ifndef PALLOC_SWEEP_PACE_H
#define PALLOC_SWEEP_PACE_H

#include "sweep/settle.h"

/* What a sweep has read, in bytes or their like in time, and what it took and kept. */
struct sweep_outcome {
  size_t outside_work, heap_work;
  uint64_t nanoseconds;
  struct kept kept;
};

/* These two are for the sweeping thread: as it begins, and as it ends. */
void pace_restart(void);
void pace_record(const struct sweep_outcome *outcome);

enum urgency { NOT_DUE, DUE, OVERDUE };

/* Quick, but for a few times between two sweeps. */
enum urgency pace_urgency(bool is_allocating);

bool pace_is_worth_trimming(void);

#endif
