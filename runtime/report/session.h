/* The safe place in which reports are written: one thread at a time, on a roomy stack, with
 * signals held back and faults survivable. Code in a session may use static buffers freely. */
#ifndef PALLOC_REPORT_SESSION_H
#define PALLOC_REPORT_SESSION_H

#include "os/basics.h"

typedef void (*session_step)(void *context);

/* Waits for its turn and runs `body`. A fault ends the body early. Leaves errno alone. */
void session_run(session_step body, void *context);

/* In a session, runs `step` and returns false if a fault or session_escape ended it early. */
bool session_try(session_step step, void *context);

/* Leaves the innermost session_try. Does nothing outside a session. */
void session_escape(void);

/* In a session: the caller of session_run will end the process, so other threads keep waiting,
 * and signals stay blocked. */
void session_mark_final(void);

/* Whether `address` is in the stack on which sessions run. Its bounds are multiples of 4 KiB. */
bool session_stack_has(uintptr_t address);

#endif
