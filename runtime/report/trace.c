/* Stack capture through the compiler's unwinder. */
#include "report/trace.h"

#include "os/thread.h"

#include <unwind.h>

/* In libgcc and in LLVM's libunwind, though not in every <unwind.h>. */
struct table_bases {
  void *text, *data, *function;
};
const void *find_unwind_entry(const void *pc, struct table_bases *) __asm__("_Unwind_Find_FDE");

enum {
  /* Bounds on how far libgcc's table registry extends around _Unwind_Find_FDE. */
  REGISTRY_BEFORE = 12 << 10,
  REGISTRY_AFTER = 2 << 10,
};

struct walk {
  struct trace *trace;
  size_t skipped;
  bool started;
};

/* Set while this thread unwinds. In a static program the unwinder allocates, under its lock. */
static OS_THREAD_LOCAL bool unwinding;

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *context, void *argument) {
  struct walk *walk = argument;
  struct trace *trace = walk->trace;
  int interrupted = 0;
  uintptr_t pc = _Unwind_GetIPInfo(context, &interrupted);
  if (!pc)
    return _URC_END_OF_STACK;
  pc += interrupted != 0;
  if (walk->started) {
    trace->pcs[trace->depth] = pc;
    trace->depth++;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
  } else {
    uintptr_t first = trace->pcs[0];
    walk->started = pc == first || pc == (uintptr_t)__builtin_extract_return_addr((void *)first);
    walk->skipped++;
  }
  bool done = trace->depth == trace->capacity || walk->skipped > TRACE_MAX_SKIPPED_FRAMES;
  return done ? _URC_END_OF_STACK : _URC_NO_REASON;
}

/* The registry calls malloc and free with the lock held that unwinding would take. */
static bool is_in_table_registry(uintptr_t pc) {
  return pc - ((uintptr_t)find_unwind_entry - REGISTRY_BEFORE) < REGISTRY_BEFORE + REGISTRY_AFTER;
}

bool trace_has_tables(void) {
  struct table_bases bases;
  return find_unwind_entry((const void *)((uintptr_t)visit_frame + 1), &bases);
}

void trace_capture(uintptr_t pc, struct trace *trace) {
  trace->pcs[0] = pc;
  trace->depth = 1;
  if (unwinding || is_in_table_registry(pc))
    return;
  unwinding = true;
  struct walk walk = {trace, 0, false};
  if (trace_has_tables())
    _Unwind_Backtrace(visit_frame, &walk);
  unwinding = false;
}

bool trace_find_entry(uintptr_t pc, uintptr_t first_pc, const void **entry, uintptr_t *function) {
  if (unwinding || is_in_table_registry(first_pc))
    return false;
  unwinding = true;
  struct table_bases bases = {NULL, NULL, NULL};
  *entry = find_unwind_entry((const void *)(pc - 1), &bases);
  *function = (uintptr_t)bases.function;
  bool searched = *entry || trace_has_tables();
  unwinding = false;
  return searched;
}

void trace_abandon(void) { unwinding = false; }
