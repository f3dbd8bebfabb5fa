/* Pauses the other threads, with their registers saved on their stacks. For use in a session. */
#ifndef PALLOC_LEAKS_PAUSE_H
#define PALLOC_LEAKS_PAUSE_H

#include "os/basics.h"

struct paused_thread {
  const struct paused_thread *next;
  uintptr_t stack_pointer; /* nothing of the program's is below it */
  uintptr_t self;          /* pthread_self */
};

enum pause_result {
  PAUSED_ALL,
  PAUSED_SOME, /* the rest are asleep with every signal blocked, as the kernel's workers are */
  PAUSE_FAILED,
};

/* Sets *threads to the list of those that paused. Call resume_threads whatever the result.
 * A system call that the pause breaks starts again. In the rare case that it cannot, it fails with
 * EINTR, or never returns if `exiting` is set. */
enum pause_result pause_threads(const struct paused_thread **threads, bool exiting);

void resume_threads(void);

#endif
