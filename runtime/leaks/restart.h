/* Starts a system call again that a signal of ours has broken. SA_RESTART does not cover calls such
 * as sleep and poll, and by the time that a handler runs, the result has replaced what a restart
 * needs. So the kernel is asked beforehand. */
#ifndef PALLOC_LEAKS_RESTART_H
#define PALLOC_LEAKS_RESTART_H

#include "os/basics.h"

enum { WAITING_CALL_LINE_SIZE = 256 };

struct waiting_call {
  uintptr_t number, first_argument;
  uintptr_t stack_pointer, pc; /* 0 if the thread was in no call */
};

/* `line` is the content of /proc/self/task/ID/syscall. */
struct waiting_call restart_parse(const char *line);

/* In a handler, given its context. False if the thread is going to see EINTR for our signal. */
bool restart_call(struct waiting_call call, void *context);

#endif
