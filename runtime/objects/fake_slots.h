/* The order in which a fake stack hands out its slots: in turn, but for those that are kept because
 * a sweep has found a pointer to them. The slots between two of those are a run, which the fast
 * path goes through with no further test. All of this is for the stack's owner. */
#ifndef PALLOC_OBJECTS_FAKE_SLOTS_H
#define PALLOC_OBJECTS_FAKE_SLOTS_H

#include "objects/fake_stack.h"
#include "sweep/slot_set.h"

#define FOR_EACH_SLOT(granule, class)                                                              \
  for (uint32_t granule = (class)->first; (granule) < (class)->limit; (granule) += (class)->step)

static inline uint32_t slot_count(const struct fake_class *class) {
  return (class->limit - class->first + class->step - 1) / class->step;
}

static inline bool fake_slot_is_kept(const struct fake_stack *stack, const struct fake_class *class,
                                     uint32_t granule) {
  if (!stack->kept)
    return false;
  const struct slot_set *kept = &stack->kept[class - stack->classes];
  return slot_set_has(kept, (granule - class->first) >> __builtin_ctz(class->step));
}

/* Starts a run, which may be empty, at this slot. */
void fake_slots_run_from(struct fake_stack *stack, struct fake_class *class, uint32_t granule);

/* The same at the next slot that is not kept. Before a new lap it sweeps, if that is affordable. */
void fake_slots_start_run(struct fake_stack *stack, struct fake_class *class);

void fake_slots_keep_none(struct fake_stack *stack);

#endif
