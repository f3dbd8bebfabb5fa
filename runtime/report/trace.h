/* Captures the calling thread's stack from the unwind tables, so frame pointers are not needed. */
#ifndef PALLOC_REPORT_TRACE_H
#define PALLOC_REPORT_TRACE_H

#include "os/basics.h"

/* Each entry is a return address: the instruction of interest holds the byte before it. */
struct trace {
  uintptr_t *pcs;
  size_t capacity; /* at least 1 */
  size_t depth;
};

/* Starts at the frame that `pc` returns into. The trace is valid at every step, so a caller that
 * survives a fault in a smashed stack keeps the frames found so far. */
void trace_capture(uintptr_t pc, struct trace *trace);

/* The same for a stack that is not damaged, and cheap enough for every malloc. It never faults, and
 * ends the trace early instead. Returns a key, which no other stack has. */
uint64_t trace_capture_quickly(uintptr_t pc, struct trace *trace);

/* Several times quicker again: the key that the thread's last quick capture would return if it were
 * made here, or else a number that is no stack's key. `frame` is the caller's frame pointer. */
INTERNAL uint64_t trace_guess_key(uintptr_t pc, const void *frame);

static inline uint64_t trace_extend_key(uint64_t key, uintptr_t value) {
  return (key + value) * GOLDEN_RATIO;
}

/* Gives the calling function a frame pointer, so that a capture or a guess passes it sooner. */
#define TRACE_KEEP_FRAME_POINTER() __asm__ volatile("" : : "r"(__builtin_frame_address(0)))

/* Call it when code has been unloaded, or loaded where other code may have been. */
void trace_forget_rules(void);

/* Finds the table entry of the frame that `pc` returns into, or NULL, and its function's start.
 * False if the tables cannot be searched now, in a trace that starts at `first_pc`. */
bool trace_find_entry(uintptr_t pc, uintptr_t first_pc, const void **entry, uintptr_t *function);

/* Must follow a jump out of trace_capture. */
void trace_abandon(void);

#endif
