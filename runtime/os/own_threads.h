/* The threads that the runtime starts for itself, if an option asks for one. */
#ifndef PALLOC_OS_OWN_THREADS_H
#define PALLOC_OS_OWN_THREADS_H

#include "os/basics.h"

#include <pthread.h>

/* As pthread_create. The thread takes none of the program's signals. */
int own_thread_start(pthread_t *thread, void *(*routine)(void *));
void own_thread_join(pthread_t thread);

/* After pthread_exit in main, the process ends with its last thread, and must not wait for ours. */
bool own_threads_are_last(void);

/* False only if the caller is sure to be the only thread of the program's. */
bool program_has_other_threads(void);

#endif
