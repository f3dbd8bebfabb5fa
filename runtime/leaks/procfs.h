/* What /proc tells of this process's threads. It names each by an *entry*, which is the thread's id
 * only if /proc was mounted in the process's own pid namespace. For use in a session, or by a
 * process that shares the memory of one. */
#ifndef PALLOC_LEAKS_PROCFS_H
#define PALLOC_LEAKS_PROCFS_H

#include "os/basics.h"

/* Of the thread that called procfs_start. */
struct own_status {
  int entry;
  bool is_filtered; /* by seccomp, which may kill for a rare call */
  bool is_traced;
};

/* Comes first in each leak check. False if /proc does not show this process. */
bool procfs_start(void);
const struct own_status *procfs_own_status(void);

/* Visits all threads but the one that called procfs_start. False if they cannot be listed, or as
 * soon as a visit returns false. */
bool procfs_visit_others(bool (*visit)(int entry, void *context), void *context);

/* The id that system calls take, or 0 if the thread is gone. */
int procfs_thread_id(int entry);

enum thread_state {
  THREAD_GONE,
  THREAD_OF_KERNEL, /* a worker of io_uring or vhost, which runs no code of the program's */
  THREAD_ASLEEP,    /* and a signal would wake it */
  THREAD_BUSY,
};

enum thread_state procfs_thread_state(int entry);

struct waiting_call {
  uintptr_t number, first_argument;
  uintptr_t stack_pointer, pc; /* 0 if the thread was in no call */
};

struct waiting_call procfs_waiting_call(int entry);

/* False after unshare or setns, when a new process would be in another pid namespace. */
bool procfs_children_see_us(void);

#endif
