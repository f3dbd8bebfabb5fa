/* Walks the calling thread's frames with the compiler's unwinder. */
#include "checks/variables/unwinding.h"

#include "report/trace.h"

#include <unwind.h>

static void walk(_Unwind_Trace_Fn visit, void *data) {
  if (trace_has_tables())
    _Unwind_Backtrace(visit, data);
}

static bool was_interrupted(struct _Unwind_Context *context) {
  int interrupted = 0;
  _Unwind_GetIPInfo(context, &interrupted);
  return interrupted;
}

struct frame_search {
  uintptr_t first, last;
  struct stack_frame inner, found;
};

/* What the unwinder calls a context's CFA is that frame's own stack pointer. */
static _Unwind_Reason_Code visit_for_bytes(struct _Unwind_Context *context, void *data) {
  struct frame_search *search = data;
  uintptr_t sp = _Unwind_GetCFA(context);
  /* What lies between a signal handler and the code it interrupted is no frame. */
  if (!was_interrupted(context) && search->inner.low <= search->last && search->first < sp) {
    search->found = (struct stack_frame){search->inner.low, sp, search->inner.function};
    return _URC_END_OF_STACK;
  }
  search->inner = (struct stack_frame){sp, 0, _Unwind_GetRegionStart(context)};
  return _URC_NO_REASON;
}

struct stack_frame find_frame_over(uintptr_t first, uintptr_t last) {
  struct frame_search search = {.first = first, .last = last, .inner.low = UINTPTR_MAX};
  walk(visit_for_bytes, &search);
  return search.found;
}

bool frame_may_run(struct stack_frame frame, uintptr_t pc) {
  uintptr_t function = (uintptr_t)_Unwind_FindEnclosingFunction((void *)pc);
  return !function || function == frame.function;
}

struct caller_search {
  uintptr_t pc, sp;
};

static _Unwind_Reason_Code visit_for_caller(struct _Unwind_Context *context, void *data) {
  struct caller_search *search = data;
  if (_Unwind_GetIP(context) != search->pc)
    return _URC_NO_REASON;
  search->sp = _Unwind_GetCFA(context);
  return _URC_END_OF_STACK;
}

uintptr_t stack_pointer_at(uintptr_t pc) {
  struct caller_search search = {pc, 0};
  walk(visit_for_caller, &search);
  return search.sp;
}

/* A thread's first function declares that it has no return address. */
static _Unwind_Reason_Code visit_for_start(struct _Unwind_Context *context, void *reached) {
  *(bool *)reached = !_Unwind_GetIP(context);
  return was_interrupted(context) ? _URC_END_OF_STACK : _URC_NO_REASON;
}

bool unwinds_to_thread_start(void) {
  bool reached = false;
  walk(visit_for_start, &reached);
  return reached;
}
