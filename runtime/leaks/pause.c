/* Chooses how to pause threads. ptrace disturbs least: it needs no stack, no thread can block it,
 * and the kernel itself goes on with most calls. A signal serves wherever that is not to be had. */
#include "leaks/pause.h"

#include "leaks/pause_by_signal.h"
#include "leaks/pause_by_tracing.h"
#include "os/thread.h"

enum { TIMEOUT_MS = 20000 };

static void (*resume)(void);

static bool is_not_the_programs(int entry, void *unused) {
  (void)unused;
  enum thread_state state = procfs_thread_state(entry);
  return state == THREAD_GONE || state == THREAD_OF_KERNEL;
}

enum pause_result pause_threads(const struct paused_thread **threads, bool exiting) {
  *threads = NULL;
  /* A thread may start another as it ends, which only a second look shows. */
  bool seems_alone = procfs_visit_others(is_not_the_programs, NULL);
  if (seems_alone && procfs_visit_others(is_not_the_programs, NULL))
    return PAUSED_ALL;
  uint64_t deadline_ms = os_now_ms() + TIMEOUT_MS;
  resume = resume_from_tracing;
  enum pause_result result = pause_by_tracing(deadline_ms);
  if (result == PAUSE_FAILED) {
    resume_threads();
    resume = resume_from_signal;
    result = pause_by_signal(deadline_ms, exiting);
  }
  for (struct target *target = targets_first(); target; target = target->next) {
    if (load_acquire(target->has_paused)) {
      target->thread.next = *threads;
      *threads = &target->thread;
    }
  }
  return result;
}

void resume_threads(void) {
  if (resume)
    resume();
  resume = NULL;
}
