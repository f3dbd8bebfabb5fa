/* Runs the leak check and prints its report. */
#include "leaks/leaks.h"

#include "heap/heap.h"
#include "leaks/excuses.h"
#include "leaks/groups.h"
#include "leaks/outside.h"
#include "os/options.h"
#include "os/sandbox.h"
#include "report/ending.h"
#include "report/frames.h"
#include "report/outline.h"
#include "report/session.h"
#include "report/suppressions.h"
#include "stacks/unwinding.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/single_threaded.h>
#include <unistd.h>

PROGRAM_MAY_DEFINE int __lsan_is_turned_off(void);

/* On the program's stack, so it holds no address of an object that the program has lost. */
struct request {
  struct stack_frame caller;
  bool exiting;
  bool found_leaks;
};

struct check {
  const struct request *request;
  struct marking marking;
  struct groups groups;
  const char *obstacle; /* why there is no result, or NULL */
};

static const char no_memory[] = "out of memory";

static bool lost_threads; /* written in a new child, which has one thread */

static void mark_reachable(void *context) {
  struct check *check = context;
  const struct stack_frame *caller = &check->request->caller;
  struct paused_thread self = {NULL, caller->sp, (uintptr_t)pthread_self()};
  enum pause_result paused = pause_threads(&self.next, check->request->exiting);
  if (paused == PAUSE_FAILED) {
    check->obstacle = "the threads in /proc/self/task could not be paused";
  } else if (!marking_start(&check->marking)) {
    check->obstacle = no_memory;
  } else if (!outside_mark(&check->marking, &self, paused == PAUSED_ALL)) {
    check->obstacle = "/proc/self/maps cannot be read";
  } else {
    for (size_t i = 0; i < MAX_SAVED_REGISTERS; i++)
      marking_keep(&check->marking, caller->registers[i]);
    excuses_mark(&check->marking);
    marking_spread(&check->marking);
  }
}

/* What a suppressed leak points to is suppressed with it. Each stack is judged once. */
static void keep_if_suppressed(struct check *check, const struct marked_object *object,
                               struct group *group) {
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  if (group->count == 1 && group->allocated.stack)
    group->suppression =
        suppressions_match_leak(pcs, history_stack_frames(group->allocated.stack, pcs));
  if (group->suppression) {
    group->suppression->count++;
    group->suppression->bytes += object->size;
    marking_keep(&check->marking, object->base);
  }
}

static bool group_leaks(struct check *check, bool suppress) {
  const struct marked_object *objects = check->marking.objects;
  size_t count = 0;
  for (size_t i = 0; i < check->marking.capacity; i++)
    count += marked_is_leak(&objects[i]);
  groups_end(&check->groups);
  if (count && !groups_start(&check->groups, count))
    check->obstacle = no_memory;
  for (size_t i = 0; check->groups.buckets && i < check->marking.capacity; i++) {
    if (!marked_is_leak(&objects[i]))
      continue;
    struct group *group = groups_add(&check->groups, objects[i].base, objects[i].size,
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

static void print_group(const struct group *group) {
  const char *kind = group->indirect ? "Indirect" : "Direct";
  if (options()->as_lsan && group->allocated.stack) {
    text_print("%s leak of %zu byte(s) in %zu object(s) allocated from:\n", kind, group->bytes,
               group->count);
    frames_print_recorded(group->allocated.stack);
    return;
  }
  text_print("%s leak of %zu byte(s) in %zu object(s), %sat %p\n", kind, group->bytes, group->count,
             group->count > 1 ? "one " : "", (void *)group->example);
  frames_print_event("allocated", group->allocated);
}

/* Direct leaks come first, since mending them mends the rest. */
static void print_leaks(struct groups *groups) {
  text_print("==%d==ERROR: %s: detected memory leaks\n\n", (int)getpid(),
             options()->as_lsan ? "LeakSanitizer" : "Palloc");
  size_t limit = options()->max_leaks;
  if (!limit || limit > groups->member_count)
    limit = groups->member_count;
  for (size_t i = 0; i < limit; i++)
    print_group(groups_take_next(groups));
  if (limit < groups->member_count)
    text_print("%zu more group(s) of leaks are not shown\n", groups->member_count - limit);
  if (!options()->record_stacks)
    text_print("To see where they were allocated, add record_stacks=1 to PALLOC_OPTIONS\n");
}

static void run_check(void *context) {
  struct request *request = context;
  struct check check = {.request = request};
  heap_freeze();
  bool sound = session_try(mark_reachable, &check);
  resume_threads();
  heap_thaw();
  if (!sound || (!check.obstacle && !session_try(sort_out_leaks, &check)))
    check.obstacle = "the heap is damaged";

  request->found_leaks = !check.obstacle && check.groups.count;
  if (check.obstacle)
    text_print("Palloc: no leak check was made: %s\n", check.obstacle);
  if (request->found_leaks)
    print_leaks(&check.groups);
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
static NOINLINE bool has_leaks(bool exiting) {
  struct request request = {.exiting = exiting};
#ifdef SAVED_REGISTERS
  enum { MAX_FRAMES_TO_EXIT = 18 };
  if (!exiting || !find_frame(calls_exit, NULL, MAX_FRAMES_TO_EXIT, &request.caller))
#endif
    request.caller = (struct stack_frame){.sp = (uintptr_t)__builtin_frame_address(0)};
  session_run(run_check, &request);
  return request.found_leaks;
}

static NOINLINE bool check_now(bool exiting) {
  __builtin_unwind_init(); /* Spills the registers in which our callers may keep pointers. */
  if (!options()->detect_leaks || lost_threads || (__lsan_is_turned_off && __lsan_is_turned_off()))
    return false;
  if (os_is_sandboxed()) {
    text_print("Palloc: no leak check was made: the program has a seccomp filter\n");
    return false;
  }
  volatile bool found = has_leaks(exiting); /* A tail call would take the registers back. */
  return found;
}

static bool claim_final_check(void) { return IS_FIRST_TIME(); }

static bool check_at_exit(void) { return claim_final_check() && check_now(true); }

bool leaks_check(void) { return check_now(false); }

void leaks_check_for_good(void) {
  if (claim_final_check() && check_now(false))
    ending_exit_for_leaks();
}

/* The registers and pthread keys of the parent's other threads are gone, and what they held would
 * look leaked. */
static void record_fork(void) { lost_threads |= !__libc_single_threaded; }

void leaks_check_at_exit(void) {
  suppressions_load_for_leaks();
  pthread_atfork(NULL, NULL, record_fork);
  if (options()->leak_check_at_exit)
    ending_check_at_exit(check_at_exit);
}
