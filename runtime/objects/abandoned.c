/* Works out which part of a stack has been left, and forgets the variables and the poison there. */
#include "objects/abandoned.h"

#include "objects/operations.h"
#include "stacks/threads.h"
#include "stacks/unwinding.h"

/* An exception that lands further up than this has come from a signal stack. */
#define MAX_THROW (8 * MIB)

bool palloc_hears_of_exceptions;

static bool is_following, has_lost; /* relaxed */

static void forget_frames(uintptr_t low, uintptr_t high) {
  __palloc_end_stack(low, high, STATE_GONE);
  if (has_shadow())
    shadow_erase(low, high);
}

/* Whether p is in a live array that is large enough to be a fiber's stack. The `near` entries there
 * are those of the fiber's own variables. */
static bool is_in_large_variable(uintptr_t p) {
  const struct variable_leaf *leaf = variable_leaf(p);
  uintptr_t base = leaf ? far_base_in(leaf, p) : 0;
  struct object array = base ? object_at(base) : NO_OBJECT;
  return array.kind == OBJECT_STACK && array.base == base && array.base < p && p < array.end;
}

static void lose_frames(void) {
  if (!load_relaxed(has_lost))
    store_relaxed(has_lost, true);
}

void abandon_frames_for_jump(uintptr_t sp) {
  if (!load_relaxed(is_following))
    return;
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  uintptr_t top = stack_holds(palloc_fiber_stack, here) ? palloc_fiber_stack.high
                                                        : thread_stack_top_above(here);
  if (here < sp && sp < top && !is_in_large_variable(sp))
    forget_frames(here, sp);
  else
    lose_frames();
}

void abandon_frames_for_landing(uintptr_t sp) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (load_relaxed(is_following) && sp - here < MAX_THROW)
    forget_frames(here, sp);
  else
    abandon_frames_for_jump(sp);
}

/* No exception passes through code without unwind tables. */
bool may_have_lost_frame(uintptr_t pc) {
  return load_relaxed(has_lost) ||
         (!load_relaxed(palloc_hears_of_exceptions) && function_around(pc));
}

/* glibc keeps the static thread-local variables in the same memory, and starts them afresh. Poison
 * goes at both times, since a destructor may add some after ours has run. */
static void forget_thread(struct stack_range left) {
  __palloc_end_stack(left.low, left.high, STATE_GONE);
  if (has_shadow()) {
    struct stack_range whole = thread_stack();
    shadow_erase(whole.low, whole.high);
  }
}

void follow_abandoned_frames(void) {
  store_relaxed(is_following, true);
  store_relaxed(palloc_forget_thread, forget_thread);
}
