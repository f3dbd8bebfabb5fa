/* A lap through the slots takes microseconds, and a sweep far longer. So sweeps are paid for in
 * bytes read: each variable earns one, and each class of slots has an allowance to begin with. */
#include "objects/fake_slots.h"

#include "os/memory.h"
#include "sweep/sweep.h"

#define ALLOWANCE (8 * MIB)
#define KEPT_BYTES align_up(FAKE_CLASS_COUNT * sizeof(struct slot_set), os_page_size())

/* What a sweep that could not be made counts for, so that the next try waits. */
#define FAILURE_WORK (64 * KIB)

_Static_assert(1 << (FAKE_REGION_SHIFT - FAKE_SMALLEST_SHIFT) <= SLOT_SET_CAPACITY, "a bit each");

/* Relaxed, for the whole process. A lost update buys one more sweep. */
static size_t last_work, spent[FAKE_CLASS_COUNT];

void fake_slots_run_from(struct fake_stack *stack, struct fake_class *class, uint32_t granule) {
  uint32_t stop = class->limit;
  if (stack->kept && granule < class->limit) {
    size_t position = (granule - class->first) >> __builtin_ctz(class->step);
    size_t kept = slot_set_next(&stack->kept[class - stack->classes], position);
    stop = smaller(class->first + kept * class->step, stop);
  }
  class->next = granule;
  class->stop = stop;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
}

/* Stale words must not leave a class without slots, so at most half are kept: the dead ones first,
 * and then those whose variable has yet to end. */
static void keep_some_of(struct fake_stack *stack, struct fake_class *class,
                         const struct slot_set *found) {
  struct slot_set kept = {{0}};
  size_t left = slot_count(class) / 2;
  for (int wants_free = 1; wants_free >= 0; wants_free--) {
    for (size_t i = 0; left && (i = slot_set_next(found, i)) < SLOT_SET_CAPACITY; i++) {
      if (fake_slot_is_free(fake_slot_in(stack->leaf, class->first + i * class->step)) ==
          wants_free) {
        slot_set_add(&kept, i);
        left--;
      }
    }
  }
  stack->kept[class - stack->classes] = kept;
}

static NOINLINE size_t sweep_class(struct fake_stack *stack, struct fake_class *class) {
  KEEP_ERRNO;
  stack->kept = stack->kept ?: os_map(KEPT_BYTES);
  struct slot_search search = {.start = (uintptr_t)stack +
                                        (uintptr_t)(class->first - 1) * PALLOC_GRANULE,
                               .count = slot_count(class),
                               .shift = __builtin_ctz(class->step * PALLOC_GRANULE)};
  size_t work = stack->kept ? sweep_for_slots(&search) : 0;
  if (!work)
    return larger(FAILURE_WORK, load_relaxed(last_work));
  keep_some_of(stack, class, &search.found);
  return work;
}

static void end_lap(struct fake_stack *stack, struct fake_class *class) {
  size_t *spent_here = &spent[class - stack->classes];
  size_t expected = larger(load_relaxed(last_work), sweep_least_work());
  bool is_allowed = load_relaxed(*spent_here) + expected <= ALLOWANCE;
  stack->credit += slot_count(class);
  if (class->pause || (!is_allowed && stack->credit < expected))
    return;
  size_t work = sweep_class(stack, class);
  store_relaxed(last_work, work);
  if (is_allowed)
    store_relaxed(*spent_here, load_relaxed(*spent_here) + work);
  else
    stack->credit = 0;
}

void fake_slots_start_run(struct fake_stack *stack, struct fake_class *class) {
  uint32_t granule = class->next;
  for (bool has_lapped = false;; granule += class->step) {
    if (granule >= class->limit) {
      /* First, so that a signal handler does not end the same lap. */
      fake_slots_run_from(stack, class, granule = class->first);
      if (has_lapped)
        return;
      end_lap(stack, class);
      has_lapped = true;
    }
    if (!fake_slot_is_kept(stack, class, granule))
      break;
  }
  fake_slots_run_from(stack, class, granule);
}

void fake_slots_keep_none(struct fake_stack *stack) {
  if (stack->kept)
    __builtin_memset(stack->kept, 0, FAKE_CLASS_COUNT * sizeof *stack->kept);
}
