/* Captures the calling thread's stack from the unwind tables, so frame pointers are not needed. */
#ifndef PALLOC_REPORT_TRACE_H
#define PALLOC_REPORT_TRACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each entry is a return address: the instruction of interest holds the byte before it. */
struct trace {
  uintptr_t *pcs;
  size_t capacity; /* at least 1 */
  size_t depth;
};

/* Starts at the frame that `pc` returns into. The trace is valid at every step, so a caller that
 * survives a fault in a smashed stack keeps the frames found so far. */
void trace_capture(uintptr_t pc, struct trace *trace);

/* A static program may have no tables yet, or none any more, and the unwinder would then abort. */
bool trace_has_tables(void);

/* Must follow a jump out of trace_capture. */
void trace_abandon(void);

#endif
