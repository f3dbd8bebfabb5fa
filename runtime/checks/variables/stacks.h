/* The extent of the stack that the caller runs on. */
#ifndef PALLOC_CHECKS_STACKS_H
#define PALLOC_CHECKS_STACKS_H

#include "os/export.h"
#include "os/thread.h"

#include <stdint.h>

/* All zeros if it is not known. */
struct stack_range {
  uintptr_t low, high;
};

static inline bool stack_holds(struct stack_range stack, uintptr_t p) {
  return stack.low <= p && p < stack.high;
}

/* What the program last said that it switched to. */
extern INTERNAL OS_THREAD_LOCAL struct stack_range palloc_fiber_stack;

/* The stack that the thread started on. It may allocate, so it is not for signal handlers. */
struct stack_range thread_stack(void);

/* The stack that the caller is on, if it is certain that nothing below the caller is in use there.
 * That is not so for a fiber or a signal stack inside a local array. Slow, but safe anywhere. */
struct stack_range present_stack(void);

/* A quick test that can rule present_stack out. */
bool may_be_on_present_stack(uintptr_t address);

#endif
