/* Fake stacks: places outside the stack, for the variables that a pointer may outlive.
 *
 * Each thread uses one at a time, which its fibers and signal handlers share. It is one leaf's
 * worth of addresses, cut into slots of a few sizes that are handed out in turn. A slot's end word
 * says whether it is free, so checked code gives it back with the store that ends any variable, on
 * whichever thread it runs by then. */
#ifndef PALLOC_OBJECTS_FAKE_STACK_H
#define PALLOC_OBJECTS_FAKE_STACK_H

#include "objects/operations.h"
#include "objects/seal.h"
#include "stacks/registry.h"

/* Slots of 64 bytes to 64 KiB. The small classes have one region each, and the others two. */
#define FAKE_CLASS_COUNT 11
#define FAKE_SMALL_CLASSES 6
#define FAKE_SMALLEST_SHIFT 6
#define FAKE_REGION_SHIFT 16
#define FAKE_SMALLEST_CAPACITY ((1 << FAKE_SMALLEST_SHIFT) - PALLOC_BLANK_BEFORE)

/* The table's words for a slot, from its end word on. */
struct fake_slot {
  uint64_t end_word;
  uintptr_t anchor; /* the variable's place on the stack, whose seal points back here */
  uintptr_t pc;     /* where it was entered */
};

/* Slots are named by the granule of their variable's base. Only the owner writes. */
struct fake_class {
  uint32_t next, first, limit;
  uint32_t stop;       /* of the present run of slots: a kept one, or the limit */
  uint32_t skipped;    /* taken slots passed over since the last collection */
  uint32_t pause;      /* for this many more misses, do not search, */
  uintptr_t wake_from; /* unless the anchor is in this range, where the stack is shallower again */
  uint32_t wake_span;
  uint16_t step;
  uint8_t idle_collections; /* how many in a row have freed nothing */
  uint8_t early_wakes;      /* how many in a row have found the class still crowded */
};

/* At the start of its own addresses. It is never unmapped, and passes to a later thread with its
 * record in the registry of stacks. */
struct fake_stack {
  struct variable_leaf *leaf;
  struct fake_class classes[FAKE_CLASS_COUNT];
  struct stack *record;
  struct fake_stack *older; /* of the same thread */
  struct slot_set *kept;    /* for each class, the slots that were pointed to; or NULL */
  size_t credit;            /* the bytes that a sweep for those may read */
};

/* Set once, as a module is loaded. */
extern INTERNAL bool palloc_uses_fake_stacks;
extern INTERNAL OS_THREAD_LOCAL struct fake_stack *palloc_own_fake_stack;

/* Between these two, which nest, the calling thread's new variables stay on the real stack. */
void fake_stack_suppress(void);
void fake_stack_unsuppress(void);

static inline struct fake_stack *fake_stack_at(uintptr_t p) {
  return (struct fake_stack *)(p & -LEAF_SPAN);
}

static inline struct fake_slot *fake_slot_in(struct variable_leaf *leaf, size_t granule) {
  return (struct fake_slot *)&leaf->words[granule];
}

/* A slot that was never used has an end word of 0. */
static inline bool fake_slot_is_free(const struct fake_slot *slot) {
  uint8_t state = ((const volatile uint8_t *)&slot->end_word)[STATE_SHIFT / 8];
  return likely(state >= STATE_LEFT_SCOPE) || !load_relaxed(slot->end_word);
}

static inline size_t fake_slot_size_at(uintptr_t p) {
  size_t region = p % LEAF_SPAN >> FAKE_REGION_SHIFT;
  size_t index = region < FAKE_SMALL_CLASSES ? region : (region + FAKE_SMALL_CLASSES) / 2;
  return (size_t)1 << (FAKE_SMALLEST_SHIFT + index);
}

static inline const struct fake_slot *fake_slot_of(const struct object *variable) {
  return (const struct fake_slot *)variable->end_word;
}

/* The calling thread's, made on first use. NULL if the option is off or there is no memory. */
struct fake_stack *own_fake_stack(void);

/* 0 at the end of a run. */
static inline size_t fake_stack_advance_by(struct fake_class *class, size_t step) {
  size_t granule = class->next;
  if (unlikely(granule >= class->stop))
    return 0;
  if (!granule)
    __builtin_unreachable();
  class->next = granule + step;
  __atomic_signal_fence(__ATOMIC_SEQ_CST); /* from here on, a signal handler tries other slots */
  return granule;
}

static inline size_t fake_stack_advance_smallest(struct fake_stack *stack) {
  return fake_stack_advance_by(&stack->classes[0], (1 << FAKE_SMALLEST_SHIFT) / PALLOC_GRANULE);
}

/* A slot's last granule is part of the blank zone before the next. FAKE_CLASS_COUNT or more if no
 * slot is large enough. */
static inline size_t fake_class_for(size_t size) {
  size_t last_byte = (PALLOC_BLANK_BEFORE + size - 1) | ((1 << FAKE_SMALLEST_SHIFT) - 1);
  return (63 ^ __builtin_clzl(last_byte)) + 1 - FAKE_SMALLEST_SHIFT;
}

/* The next slot in turn, or 0 if that is taken or there is none. `stack` may be NULL. */
static inline uint32_t fake_stack_try_next(struct fake_stack *stack, size_t size) {
  if (!stack || fake_class_for(size) >= FAKE_CLASS_COUNT)
    return 0;
  struct fake_class *class = &stack->classes[fake_class_for(size)];
  uint32_t granule = fake_stack_advance_by(class, class->step);
  return granule && fake_slot_is_free(fake_slot_in(stack->leaf, granule)) ? granule : 0;
}

/* Counts a miss for the variable whose place on the stack is `anchor`. True if it is to stay there.
 */
static inline bool fake_class_is_paused(struct fake_class *class, uintptr_t anchor) {
  uint32_t pause = class->pause;
  if (!pause || class->next >= class->stop || anchor - class->wake_from < class->wake_span)
    return false;
  class->pause = pause - 1;
  return true;
}

struct fake_place {
  struct fake_stack *stack;
  size_t granule; /* 0 if there is none */
};

/* Any free slot of the thread's for that variable. Its class is not paused, or its run has ended.
 */
struct fake_place fake_stack_search(uintptr_t anchor, size_t size);

/* Returns the variable's new base. The caller writes its entry. */
static inline uintptr_t fake_stack_take(struct fake_stack *stack, struct variable_leaf *leaf,
                                        size_t granule, uintptr_t anchor, uintptr_t pc) {
  volatile struct fake_slot *slot = fake_slot_in(leaf, granule);
  uintptr_t base = (uintptr_t)stack + granule * PALLOC_GRANULE;
  object_end_in(leaf, granule, STATE_GONE); /* taken, but not to be collected */
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  slot->anchor = anchor;
  slot->pc = pc;
  seal_of(anchor)->moved_to = base;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  return base;
}

/* Turns the mechanism on. */
void fake_stack_start(void);

/* Frees the slots that these frames lead to, whichever thread's they are. */
void fake_stack_end_frames(struct stack_range ended);

/* Frames are about to be abandoned, so the next shortage is worth a search. */
void fake_stack_expect_garbage(void);

#endif
