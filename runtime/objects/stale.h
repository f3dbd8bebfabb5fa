/* Tells a live stack variable from one whose frame was left by longjmp, an exception or the end of
 * a thread or fiber. Unchecked code may keep its own buffer at the same place by now. */
#ifndef PALLOC_OBJECTS_STALE_H
#define PALLOC_OBJECTS_STALE_H

#include "objects/variables.h"

enum frame_fate {
  FRAME_GONE,
  FRAME_PRESENT, /* among the calling thread's */
  FRAME_UNSEEN,  /* the seal holds, but the variable is on another stack or below all frames */
};

/* What became of the frame that entered a variable on the stack. Slow: it unwinds. */
enum frame_fate fate_of_frame(uintptr_t base, uintptr_t end);

bool variable_is_stale(uintptr_t base, uintptr_t end);

/* NULL if the descriptor is lost, or belongs to a library that has been unloaded. */
const struct palloc_variable *readable_descriptor(uintptr_t base);

#endif
