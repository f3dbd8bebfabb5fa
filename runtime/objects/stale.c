/* Tells a live stack variable from one whose frame is gone. */
#include "objects/stale.h"

#include "objects/fake_stack.h"
#include "objects/host_blocks.h"
#include "os/memory.h"
#include "stacks/unwinding.h"

const struct palloc_variable *readable_descriptor(uintptr_t base) {
  const struct palloc_variable *variable = variable_descriptor(base);
  return variable && os_is_readable((uintptr_t)&variable->is_global) ? variable : NULL;
}

enum frame_fate fate_of_frame(uintptr_t base, uintptr_t end) {
  const struct variable_seal *seal = seal_of(base);
  if (!os_is_readable((uintptr_t)seal) || seal->digest != seal_digest(seal->pc, end))
    return FRAME_GONE;
  /* A large variable's seal may survive far below the frames that now cover the rest of it. */
  struct stack_frame caller;
  if (!find_caller_over((uintptr_t)seal, end, &caller))
    return FRAME_UNSEEN;
  bool is_its_own = caller.callee_sp <= (uintptr_t)seal && end < caller.sp &&
                    (!seal->frame || seal->frame == (uint32_t)caller.sp) &&
                    callee_may_run(&caller, end_of(seal->pc));
  return is_its_own ? FRAME_PRESENT : FRAME_GONE;
}

bool variable_is_stale(uintptr_t base, uintptr_t end) {
  const struct palloc_variable *variable = readable_descriptor(base);
  if (!variable)
    return true;
  if (variable == &host_block)
    return host_block_is_stale(base, end);
  return !variable->is_global && !fake_slot_of(base) && fate_of_frame(base, end) == FRAME_GONE;
}
