/* Hints that keep GCC from spending instructions on the fast paths. None changes their meaning. */
#ifndef PALLOC_PALLOC2_HINTS_H
#define PALLOC_PALLOC2_HINTS_H

#include "os/basics.h"

/* Otherwise GCC works out each field's address from the array's, in more registers and steps. */
#define COMPUTE_ONCE(pointer) __asm__("" : "+r"(pointer))

/* An acquire load for a comparison. GCC gives an atomic load an instruction of its own. On x86 any
 * load will do, as long as the compiler keeps it in place: there is a fence on either side. */
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__) && !defined(__clang__)
#define load_to_compare(field) (field)
#else
#define load_to_compare(field) load_acquire(field)
#endif

/* Where GCC would otherwise have to move a value from one register to another. */
#ifdef __x86_64__
#define IN_REGISTER(constraint, value) __asm__("" : constraint(value))
#else
#define IN_REGISTER(constraint, value) ((void)0)
#endif

/* The likely answer is yes. What follows is ordered after the load of the limit. */
static inline bool is_below(uintptr_t value, const uintptr_t *limit) {
  if (unlikely(value >= load_to_compare(*limit)))
    return false;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  return true;
}

#endif
