/* Starts a system call again that a signal of ours has broken. SA_RESTART does not cover calls such
 * as sleep and poll, and by the time that a handler runs, the result has replaced what a restart
 * needs. So the kernel is asked beforehand. */
#ifndef PALLOC_LEAKS_RESTART_H
#define PALLOC_LEAKS_RESTART_H

#include "leaks/procfs.h"

/* The stack pointer in an mcontext_t, on the processors that this file knows. */
#if defined(__x86_64__)
#define CONTEXT_SP gregs[REG_RSP]
#elif defined(__i386__)
#define CONTEXT_SP gregs[REG_ESP]
#elif defined(__aarch64__)
#define CONTEXT_SP sp
#endif

/* In a handler, given its context. False if the thread is going to see EINTR for our signal. */
bool restart_call(struct waiting_call call, void *context);

#endif
