/* Unwinds to the caller of exit. */
#include "leaks/exit_caller.h"

#include "report/trace.h"

#include <stdbool.h>
#include <stdlib.h>
#include <unwind.h>

#if defined(__x86_64__) || defined(__aarch64__)
/* By their DWARF numbers. */
#ifdef __x86_64__
static const int saved_registers[] = {3, 6, 12, 13, 14, 15};
#else
static const int saved_registers[] = {19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29};
#endif

enum { MAX_FRAMES_TO_EXIT = 16 };

struct walk {
  struct exit_caller *caller;
  unsigned depth;
  bool passed_exit;
};

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *context, void *argument) {
  struct walk *walk = argument;
  if (!walk->passed_exit) {
    walk->passed_exit = _Unwind_GetRegionStart(context) == (uintptr_t)exit;
    return ++walk->depth < MAX_FRAMES_TO_EXIT ? _URC_NO_REASON : _URC_END_OF_STACK;
  }
  for (size_t i = 0; i < sizeof saved_registers / sizeof saved_registers[0]; i++)
    walk->caller->registers[i] = _Unwind_GetGR(context, saved_registers[i]);
  walk->caller->stack_pointer = _Unwind_GetCFA(context);
  return _URC_END_OF_STACK;
}

void exit_caller_find(struct exit_caller *caller) {
  struct walk walk = {caller, 0, false};
  if (trace_has_tables())
    _Unwind_Backtrace(visit_frame, &walk);
}
#else
void exit_caller_find(struct exit_caller *caller) { (void)caller; }
#endif
