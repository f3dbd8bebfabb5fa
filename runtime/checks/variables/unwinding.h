/* What the unwinder can tell of the calling thread's frames. All of it is slow. */
#ifndef PALLOC_CHECKS_UNWINDING_H
#define PALLOC_CHECKS_UNWINDING_H

#include <stdbool.h>
#include <stdint.h>

struct stack_frame {
  uintptr_t low, high; /* its stack pointer, and its caller's */
  uintptr_t function;  /* 0 if there is no such frame */
};

/* The innermost frame that has any of the bytes from `first` to `last`. */
struct stack_frame find_frame_over(uintptr_t first, uintptr_t last);

/* False if the frame is known to be of another function than the one that has this address. */
bool frame_may_run(struct stack_frame frame, uintptr_t pc);

/* The stack pointer of the innermost frame that waits to go on at `pc`, or 0. */
uintptr_t stack_pointer_at(uintptr_t pc);

/* Whether plain calls lead from the start of the thread to the caller, with no signal between. */
bool unwinds_to_thread_start(void);

#endif
