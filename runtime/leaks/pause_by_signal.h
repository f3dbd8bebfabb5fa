/* Pauses threads in a signal's handler. */
#ifndef PALLOC_LEAKS_PAUSE_BY_SIGNAL_H
#define PALLOC_LEAKS_PAUSE_BY_SIGNAL_H

#include "leaks/targets.h"

/* As pause_threads and resume_threads. */
enum pause_result pause_by_signal(uint64_t deadline_ms, bool exiting);
void resume_from_signal(void);

#endif
