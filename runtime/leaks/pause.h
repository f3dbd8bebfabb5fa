/* Pauses the other threads, and gets their registers. For use in a session, after procfs_start. */
#ifndef PALLOC_LEAKS_PAUSE_H
#define PALLOC_LEAKS_PAUSE_H

#include "os/basics.h"

/* How far below its stack pointer a function may keep data. */
#ifdef __x86_64__
#define RED_ZONE_SIZE 128
#else
#define RED_ZONE_SIZE 0
#endif

struct paused_thread {
  const struct paused_thread *next;
  int id;
  uintptr_t stack_pointer; /* nothing of the program's is below it */
  uintptr_t self;          /* pthread_self */
  uintptr_t registers, registers_end;
};

enum pause_result {
  PAUSED_ALL,
  PAUSED_SOME, /* the rest are asleep with every signal blocked */
  PAUSE_FAILED,
};

/* Sets *threads to the list of those that paused. Call resume_threads whatever the result.
 * A system call that the pause breaks starts again. In the rare case that it cannot, it fails with
 * EINTR, or never returns if `exiting` is set. */
enum pause_result pause_threads(const struct paused_thread **threads, bool exiting);

void resume_threads(void);

#endif
