/* Where the calling thread's stacks are: the one that it started on, and the one that it is on. */
#ifndef PALLOC_STACKS_EXTENT_H
#define PALLOC_STACKS_EXTENT_H

#include "os/basics.h"

/* All zeros if it is not known. */
struct stack_range {
  uintptr_t low, high;
};

static inline bool stack_holds(struct stack_range stack, uintptr_t p) {
  return stack.low <= p && p < stack.high;
}

/* What the program last said that it switched to. */
extern INTERNAL OS_THREAD_LOCAL struct stack_range palloc_fiber_stack;

uintptr_t main_stack_top(void);

/* The upper end of the stack that a thread started on, given its pthread_self and stack pointer.
 * Unless it is the main one, that includes its control block and static thread-local storage. */
uintptr_t stack_top_of(uintptr_t self, uintptr_t sp);

/* The same for the calling thread. */
uintptr_t thread_stack_top(void);

/* thread_stack_top if `sp` is on that stack, and then all between the two can be read. 0 if it is
 * on another, such as a fiber's. */
uintptr_t thread_stack_top_above(uintptr_t sp);

/* The whole of that stack. Unlike the rest it may allocate, so it is not for signal handlers. */
struct stack_range thread_stack(void);

/* Says that all the calling thread's frames of the program's will lie below this. */
void set_thread_base(uintptr_t base);

/* The stack that the caller is on, if it is certain that nothing below the caller is in use there.
 * That is not so for a fiber or a signal stack inside a local array. Slow. */
struct stack_range present_stack(void);

/* A quick test that can rule present_stack out. */
bool may_be_on_present_stack(uintptr_t address);

#endif
