/* The runtime's only use of _Unwind_Backtrace. */
#include "stacks/unwinding.h"

#include "os/memory.h"
#include "os/thread.h"
#include "stacks/registry.h"

#include <pthread.h>
#include <sys/auxv.h>
#include <sys/single_threaded.h>
#include <unwind.h>

struct search {
  bool (*is_wanted)(const struct stack_frame *frame, void *context);
  void *context;
  size_t depth;
  struct stack_frame *frame;
  bool has_found;
};

static _Unwind_Reason_Code visit(struct _Unwind_Context *unwinder, void *argument) {
  struct search *search = argument;
  struct stack_frame *frame = search->frame;
  int interrupted = 0;
  uintptr_t pc = _Unwind_GetIPInfo(unwinder, &interrupted);
  /* What the unwinder calls a context's CFA is that frame's own stack pointer. */
  *frame = (struct stack_frame){.pc = pc ? pc + (interrupted != 0) : 0,
                                .sp = _Unwind_GetCFA(unwinder),
                                .function = _Unwind_GetRegionStart(unwinder),
                                .callee_sp = frame->sp,
                                .callee_function = frame->function,
                                .was_interrupted = interrupted};
  search->has_found = search->is_wanted(frame, search->context);
#ifdef SAVED_REGISTERS
  static const int numbers[] = {SAVED_REGISTERS};
  for (size_t i = 0; search->has_found && pc && i < COUNT_OF(numbers); i++)
    frame->registers[i] = _Unwind_GetGR(unwinder, numbers[i]);
#endif
  return search->has_found || !--search->depth ? _URC_END_OF_STACK : _URC_NO_REASON;
}

static OS_THREAD_LOCAL bool forks_beside_others;
static bool was_forked_from_threads; /* written while the process has one thread */

static void note_other_thread(struct stack *thread, void *unused) {
  (void)unused;
  forks_beside_others |= load_relaxed(thread->top) != thread_stack_top();
}

/* A static program may have no index of its tables, and so loses most. But it starts its threads
 * through us, so the registry tells whether any is left. */
static void before_fork(void) {
  forks_beside_others = !__libc_single_threaded &&
                        (os_auxiliary_value(AT_BASE) || thread_stack_top() != main_stack_top());
  if (!forks_beside_others)
    stacks_visit(STACK_OF_THREAD, note_other_thread, NULL);
}

static void after_fork_in_child(void) { was_forked_from_threads |= forks_beside_others; }

__attribute__((constructor(101))) static void watch_forks(void) {
  pthread_atfork(before_fork, NULL, after_fork_in_child);
}

bool unwinder_may_hang(void) { return was_forked_from_threads; }

/* In a static program libgcc takes a lock, which a handler that jumps away would leave held. */
static bool enter_unwinder(struct os_signal_mask *mask) {
  return !os_auxiliary_value(AT_BASE) && os_defer_signals(mask);
}

static void leave_unwinder(bool has_deferred, const struct os_signal_mask *mask) {
  if (has_deferred)
    os_resume_signals(mask);
}

uintptr_t function_around(uintptr_t pc) {
  struct os_signal_mask mask;
  bool has_deferred = enter_unwinder(&mask);
  uintptr_t function = (uintptr_t)_Unwind_FindEnclosingFunction((void *)pc);
  leave_unwinder(has_deferred, &mask);
  return function;
}

bool has_unwind_tables(void) {
  struct table_bases bases;
  return find_unwind_entry((const void *)((uintptr_t)visit + 1), &bases);
}

bool find_frame(bool (*is_wanted)(const struct stack_frame *frame, void *context), void *context,
                size_t depth, struct stack_frame *found) {
  struct search search = {is_wanted, context, depth, found, false};
  found->pc = found->sp = found->function = 0;
  struct os_signal_mask mask;
  bool has_deferred = enter_unwinder(&mask);
  if (has_unwind_tables())
    _Unwind_Backtrace(visit, &search);
  leave_unwinder(has_deferred, &mask);
  return search.has_found;
}

static bool is_at(const struct stack_frame *frame, void *pc) { return frame->pc == (uintptr_t)pc; }

bool find_frame_at(uintptr_t pc, struct stack_frame *found) {
  return find_frame(is_at, (void *)pc, MAX_OWN_FRAMES, found);
}

/* What lies between a signal handler and the code it interrupted is no frame. */
static bool has_callee_over(const struct stack_frame *frame, void *context) {
  const uintptr_t *ends = context;
  return !frame->was_interrupted && frame->callee_function && frame->callee_sp <= ends[1] &&
         ends[0] < frame->sp;
}

bool find_caller_over(uintptr_t first, uintptr_t last, struct stack_frame *found) {
  return find_frame(has_callee_over, (uintptr_t[]){first, last}, SIZE_MAX, found);
}

bool callee_may_run(const struct stack_frame *frame, uintptr_t pc) {
  uintptr_t function = function_around(pc);
  return !function || function == frame->callee_function;
}
