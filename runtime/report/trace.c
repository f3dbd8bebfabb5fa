/* Stack capture through the compiler's unwinder. */
#include "report/trace.h"

#include "stacks/unwinding.h"

enum {
  /* Bounds on how far libgcc's table registry extends around _Unwind_Find_FDE. That of gcc 16 has
   * 10 KiB before it and 3 KiB after. */
  REGISTRY_BEFORE = 16 << 10,
  REGISTRY_AFTER = 6 << 10,
};

struct walk {
  struct trace *trace;
  size_t skipped;
  bool started;
};

/* Set while this thread unwinds. In a static program the unwinder allocates, under its lock. */
static OS_THREAD_LOCAL bool unwinding;

/* True at the end of the trace. */
static bool add_frame(const struct stack_frame *frame, void *argument) {
  struct walk *walk = argument;
  struct trace *trace = walk->trace;
  uintptr_t pc = frame->pc;
  if (!pc)
    return true;
  if (walk->started) {
    trace->pcs[trace->depth] = pc;
    trace->depth++;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
  } else {
    uintptr_t first = trace->pcs[0];
    walk->started = pc == first || pc == (uintptr_t)__builtin_extract_return_addr((void *)first);
    walk->skipped++;
  }
  return trace->depth == trace->capacity || walk->skipped > MAX_OWN_FRAMES;
}

/* The registry calls malloc and free with the lock held that unwinding would take. */
static bool is_in_table_registry(uintptr_t pc) {
  return pc - ((uintptr_t)find_unwind_entry - REGISTRY_BEFORE) < REGISTRY_BEFORE + REGISTRY_AFTER;
}

void trace_capture(uintptr_t pc, struct trace *trace) {
  trace->pcs[0] = pc;
  trace->depth = 1;
  if (unwinding || is_in_table_registry(pc))
    return;
  unwinding = true;
  struct stack_frame last;
  find_frame(add_frame, &(struct walk){trace, 0, false}, SIZE_MAX, &last);
  unwinding = false;
}

bool trace_find_entry(uintptr_t pc, uintptr_t first_pc, const void **entry, uintptr_t *function) {
  if (find_indexed_entry(pc - 1, entry, function))
    return true;
  *entry = NULL;
  if (unwinder_may_hang())
    return true;
  if (unwinding || is_in_table_registry(first_pc))
    return false;
  unwinding = true;
  struct table_bases bases = {NULL, NULL, NULL};
  *entry = find_unwind_entry((const void *)(pc - 1), &bases);
  *function = (uintptr_t)bases.function;
  bool searched = *entry || has_unwind_tables();
  unwinding = false;
  return searched;
}

void trace_abandon(void) { unwinding = false; }
