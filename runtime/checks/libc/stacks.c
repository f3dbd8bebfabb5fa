/* The rules for functions that name a stack on which the program is going to run. */
#include "checks/libc/calls.h"

#include "objects/operations.h"
#include "os/memory.h"

#include <signal.h>
#include <ucontext.h>

void adopt_context(struct libc_call *call, const struct libc_effect *effect) {
  const ucontext_t *context = (const ucontext_t *)argument(call, effect->pointer).value;
  adopt_stack(context->uc_stack.ss_sp, context->uc_stack.ss_size, true);
}

/* sigaltstack answers a bad pointer with an error. */
void adopt_signal_stack(struct libc_call *call, const struct libc_effect *effect) {
  const stack_t *stack = (const stack_t *)argument(call, effect->pointer).value;
  if (os_is_readable((uintptr_t)stack) && !(stack->ss_flags & SS_DISABLE))
    adopt_stack(stack->ss_sp, stack->ss_size, false);
}
