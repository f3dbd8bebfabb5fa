/* Pauses threads with ptrace. */
#ifndef PALLOC_LEAKS_PAUSE_BY_TRACING_H
#define PALLOC_LEAKS_PAUSE_BY_TRACING_H

#include "leaks/targets.h"

/* Fails where ptrace is refused, or might do harm. Call the second whatever the result. */
enum pause_result pause_by_tracing(uint64_t deadline_ms);
void resume_from_tracing(void);

#endif
