/* Suppression files, in the sanitizers' format: a TYPE:PATTERN on each line. */
#ifndef PALLOC_REPORT_SUPPRESSIONS_H
#define PALLOC_REPORT_SUPPRESSIONS_H

#include "os/basics.h"

struct suppression {
  struct suppression *next;
  unsigned subjects; /* which parts of a frame the pattern is tried on */
  const char *pattern;
  size_t count, bytes; /* of the leaks that it has matched in the current check */
};

/* Reads the file that the option suppressions names. Ends the process if a line is wrong. */
void suppressions_load_for_leaks(void);

/* The rest is for use in a session. */

/* The first suppression that matches a frame of this allocation stack, or NULL. */
struct suppression *suppressions_match_leak(const uintptr_t *pcs, size_t depth);

/* Ends a leak check: lists the suppressions that matched, and clears their counts. */
void suppressions_print_outcome(bool leaks_remain);

/* Whether the option call_suppressions covers a call of `callee` that returns to `pc`. */
bool suppressions_cover_call(const char *callee, uintptr_t pc);

/* Whether the same option lets two modules define this global. */
bool suppressions_cover_global(const char *name);

#endif
