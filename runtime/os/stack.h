/* Where the calling thread's stack is. libc's answer would allocate, lock and read /proc. */
#ifndef PALLOC_OS_STACK_H
#define PALLOC_OS_STACK_H

#include <pthread.h>
#include <stdint.h>

/* The upper end of the stack that the main thread started on. */
uintptr_t os_main_stack_top(void);

/* The same for the calling thread. Unless that is the main one, the stack includes the thread's
 * control block and static thread-local storage. */
uintptr_t os_stack_top(void);

/* os_stack_top if `sp` is on that stack, and then all between the two can be read. 0 if it is on
 * another, such as a fiber's. */
uintptr_t os_stack_top_above(uintptr_t sp);

/* The stack size of a thread that is created with these attributes, which may be NULL. */
size_t os_stack_size_for(const pthread_attr_t *attributes);

#endif
