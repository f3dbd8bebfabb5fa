/* How to step from a frame to its caller's, as far as the unwind tables say it simply. */
#ifndef PALLOC_REPORT_TRACE_RULES_H
#define PALLOC_REPORT_TRACE_RULES_H

#include "os/basics.h"

#if defined(__x86_64__) || defined(__aarch64__)
#define TRACE_HAS_RULES
#endif

/* The frame's top is the stack pointer as it was before the call. */
enum rule_kind {
  TOP_FROM_FP,
  TOP_FROM_SP,
  NO_CALLER,
  TOO_COMPLEX, /* a signal frame, a realigned stack, an offset that does not fit */
};

/* Distances are in words. */
struct rule {
  unsigned kind : 2;
  unsigned top : 13;    /* above the register that the kind names */
  unsigned caller : 10; /* where the return address is, below the top */
  unsigned old_fp : 4;  /* the caller's frame pointer, below that; 0 if the register still has it */
};

#define RULE_BITS 29

/* The frame pointer points at its old value, and the return address is above that. */
#define FRAME_POINTER_RULE ((struct rule){TOP_FROM_FP, 2, 1, 1})

/* The rule for the frame that `pc` returns into. `entry` is the FDE of the function at `function`.
 */
struct rule trace_rule_at(const void *entry, uintptr_t function, uintptr_t pc);

#endif
