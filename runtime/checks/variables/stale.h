/* Tells a live stack variable from one whose frame was left by longjmp, an exception or the end of
 * a thread or fiber. Unchecked code may keep its own buffer at the same place by now. */
#ifndef PALLOC_CHECKS_STALE_H
#define PALLOC_CHECKS_STALE_H

#include <stdbool.h>
#include <stdint.h>

/* Slow: it unwinds the stack. */
bool variable_is_stale(uintptr_t base, uintptr_t end);

#endif
