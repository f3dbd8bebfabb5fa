/* The calls that a thread of ours must not be there for. Some fail in a process with two threads.
 * The rest confine only their caller, and ours would keep what the program has given up. */
#ifndef PALLOC_OS_SOLITARY_H
#define PALLOC_OS_SOLITARY_H

#include "os/basics.h"

enum os_solitary_stage { OS_BEFORE_CALL, OS_BEFORE_FILTER, OS_AFTER_CALL };

/* `hook` runs before and after each such call, and leaves errno alone. There can be only one. */
void os_set_solitary_hook(void (*hook)(enum os_solitary_stage stage));
bool os_has_solitary_hook(void);

/* `option` is that of prctl. A request for a seccomp filter is one too; see sandbox.h. */
bool os_is_solitary_call(long number, int option);
void os_tell_of_solitary_call(enum os_solitary_stage stage);

#endif
