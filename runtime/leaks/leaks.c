/* Runs the leak check. */
#include "leaks/leaks.h"

#include "heap/heap.h"
#include "leaks/excuses.h"
#include "leaks/listing.h"
#include "leaks/outside.h"
#include "leaks/pages.h"
#include "leaks/procfs.h"
#include "leaks/roots.h"
#include "os/loaded.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/own_threads.h"
#include "os/program_functions.h"
#include "os/sandbox.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/ending.h"
#include "report/outline.h"
#include "report/session.h"
#include "report/suppressions.h"
#include "report/symbolizer.h"
#include "stacks/unwinding.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>

/* On the program's stack, so it holds no address of an object that the program has lost. */
struct request {
  struct stack_frame caller;
  bool exiting;
  bool found_leaks;
  struct leak_totals *totals; /* or NULL */
};

struct check {
  const struct request *request;
  bool is_narrowed; /* as roots_are_narrowed */
  struct marking marking;
  struct groups groups;
  const char *obstacle; /* why there is no result, or NULL */
};

static const char no_memory[] = "out of memory";
static const char damaged[] = "the heap is damaged";

static bool lost_threads; /* written in a new child, which has one thread */

static void mark_reachable(void *context) {
  struct check *check = context;
  const struct stack_frame *caller = &check->request->caller;
  struct paused_thread self = {.id = os_thread_id(),
                               .stack_pointer = caller->sp,
                               .self = (uintptr_t)pthread_self(),
                               .registers = (uintptr_t)caller->registers,
                               .registers_end = (uintptr_t)(&caller->registers + 1)};
  enum pause_result paused = pause_threads(&self.next, check->request->exiting);
  pages_start();
  if (paused == PAUSE_FAILED) {
    check->obstacle = "the threads in /proc/self/task could not be paused";
  } else if (!marking_start(&check->marking) || !roots_start(&self, check->is_narrowed)) {
    check->obstacle = no_memory;
  } else if (!outside_mark(&check->marking, &self, paused == PAUSED_ALL)) {
    check->obstacle = "/proc/self/maps cannot be read";
  } else {
    excuses_mark(&check->marking);
    marking_spread(&check->marking);
  }
}

/* It has the form that loaded_find calls, which is how it gets the loader's lock. */
static bool mark_while_paused(const struct loaded *unused, const void *context) {
  (void)unused;
  struct check *check = (struct check *)context;
  heap_freeze();
  if (!session_try(mark_reachable, check))
    check->obstacle = damaged;
  resume_threads();
  heap_thaw();
  return true;
}

/* The loader keeps its pointers in memory of its own, which is not always a root. */
static bool is_loaders_call(uintptr_t pc) {
  uintptr_t loader = os_auxiliary_value(AT_BASE);
  if (!loader || !options()->use_ld_allocations || !options()->use_tls)
    return false;
  struct loaded module = loaded_at(loader);
  return module.segments && loaded_holds(&module, pc);
}

/* What a suppressed leak points to is suppressed with it. Each stack is judged once. */
static void keep_if_suppressed(struct check *check, const struct marked_object *object,
                               struct group *group) {
  if (group->count == 1 && group->allocated.stack) {
    uintptr_t pcs[MAX_RECORDED_FRAMES];
    size_t depth = history_stack_frames(group->allocated.stack, pcs);
    group->is_excused = is_loaders_call(pcs[0]);
    if (!group->is_excused)
      group->suppression = suppressions_match_leak(pcs, depth);
  }
  if (group->suppression) {
    group->suppression->count++;
    group->suppression->bytes += object->size;
  }
  if (group->suppression || group->is_excused)
    marking_keep(&check->marking, object->base);
}

static bool group_leaks(struct check *check, bool suppress) {
  const struct marked_object *objects = check->marking.objects;
  size_t count = 0;
  for (size_t i = 0; i < check->marking.capacity; i++)
    count += marked_is_leak(&objects[i]);
  groups_end(&check->groups);
  if (count && !(suppress ? groups_start : groups_start_for_report)(&check->groups, count))
    check->obstacle = no_memory;
  size_t least_size = options()->as_lsan; /* which counts malloc(0) as one byte */
  for (size_t i = 0; check->groups.buckets && i < check->marking.capacity; i++) {
    if (!marked_is_leak(&objects[i]))
      continue;
    struct group *group =
        groups_add(&check->groups, objects[i].base, larger(objects[i].size, least_size),
                   objects[i].reach == REACHED_BY_LEAK);
    if (suppress)
      keep_if_suppressed(check, &objects[i], group);
  }
  return check->groups.count;
}

/* Symbols take the loader's lock, which a paused thread might hold. So this comes afterwards. */
static void sort_out_leaks(void *context) {
  struct check *check = context;
  if (!group_leaks(check, true))
    return;
  marking_spread(&check->marking);
  marking_classify_leaks(&check->marking);
  group_leaks(check, false);
}

/* Such a program may be in wait, which would give it a symbolizer for one of its own. */
static bool has_children(void) {
  siginfo_t unused;
  return !waitid(P_ALL, 0, &unused, WEXITED | WNOHANG | WNOWAIT);
}

static void run_check(void *context) {
  struct request *request = context;
  struct check check = {.request = request, .is_narrowed = roots_are_narrowed()};
  if (request->totals && has_children() && !options()->suppressions[0] &&
      !OF_PROGRAM(__lsan_default_suppressions))
    symbolizer_forgo();
  if (!procfs_start())
    check.obstacle = "/proc/self/task cannot be read";
  else if (check.is_narrowed)
    loaded_find(mark_while_paused, &check);
  else
    mark_while_paused(NULL, &check);
  if (!check.obstacle && !session_try(sort_out_leaks, &check))
    check.obstacle = damaged;
  roots_end();
  pages_end();

  request->found_leaks = !check.obstacle && check.groups.count;
  if (request->totals)
    *request->totals = (struct leak_totals){check.obstacle, check.groups.bytes, check.groups.count};
  else if (check.obstacle)
    text_print("Palloc: no leak check was made: %s\n", check.obstacle);
  if (request->found_leaks)
    listing_print(&check.groups);
  suppressions_print_outcome(request->found_leaks);
  if (request->found_leaks)
    outline_summarize(options()->as_lsan && !options()->as_asan ? "LeakSanitizer" : outline_tool(),
                      "%zu byte(s) leaked in %zu allocation(s).", check.groups.bytes,
                      check.groups.count);
  groups_end(&check.groups);
  marking_end(&check.marking);
}

static inline bool calls_exit(const struct stack_frame *frame, void *unused) {
  (void)unused;
  return frame->callee_function == (uintptr_t)exit;
}

/* The stack is scanned from this frame up, or from that of exit's caller. The frames below that are
 * libc's and ours, and their unwritten slots hold stale pointers, which would hide leaks. */
static NOINLINE bool has_leaks(bool exiting, uintptr_t pc) {
  struct request request = {.exiting = exiting};
  bool has_frame = false;
#ifdef SAVED_REGISTERS
  enum { MAX_FRAMES_TO_EXIT = 18 };
  if (exiting)
    has_frame = find_frame(calls_exit, NULL, MAX_FRAMES_TO_EXIT, &request.caller);
  else if (!options()->use_stacks) /* The spilled registers then do not count. */
    has_frame = find_frame_at(pc, &request.caller);
#else
  (void)pc;
#endif
  if (!has_frame)
    request.caller = (struct stack_frame){.sp = (uintptr_t)__builtin_frame_address(0)};
  session_run(run_check, &request);
  return request.found_leaks;
}

static bool is_turned_off(void) {
  int (*ask)(void) = OF_PROGRAM(__lsan_is_turned_off);
  return ask && ask();
}

static NOINLINE bool check_now(bool exiting) {
  __builtin_unwind_init(); /* Spills the registers in which our callers may keep pointers. */
  if (!options()->detect_leaks || options()->leaks_by_signal_only || lost_threads ||
      is_turned_off())
    return false;
  if (os_has_seen_filter()) {
    text_print("Palloc: no leak check was made: the program has a seccomp filter\n");
    return false;
  }
  volatile bool found = has_leaks(exiting, CALLER); /* A tail call would unspill them. */
  return found;
}

static bool claim_final_check(void) { return IS_FIRST_TIME(); }

static bool check_at_exit(void) { return claim_final_check() && check_now(true); }

bool leaks_check(void) { return check_now(false); }

struct leak_totals leaks_check_from_own_thread(void) {
  struct leak_totals totals = {.obstacle = damaged};
  if (!options()->detect_leaks || is_turned_off())
    totals.obstacle = "it is turned off";
  else if (lost_threads)
    totals.obstacle = "the process was forked from one with several threads";
  else
    session_run(run_check, &(struct request){.caller.sp = (uintptr_t)&totals, .totals = &totals});
  return totals;
}

void leaks_check_for_good(void) {
  if (claim_final_check() && check_now(false))
    ending_exit_for_leaks();
}

/* The registers and pthread keys of the parent's other threads are gone, and what they held would
 * look leaked. */
static OS_THREAD_LOCAL bool forks_beside_others;
static void prepare_fork(void) { forks_beside_others = program_has_other_threads(); }
static void record_fork(void) { lost_threads |= forks_beside_others; }

void leaks_check_at_exit(void) {
  suppressions_load_for_leaks();
  pthread_atfork(prepare_fork, NULL, record_fork);
  if (options()->leak_check_at_exit && !options()->leaks_by_signal_only)
    ending_check_at_exit(check_at_exit);
}
