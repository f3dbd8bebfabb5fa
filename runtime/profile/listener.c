/* A thread that waits for the signal which the option profile_signal names. The program's threads
 * block it, so none is woken by it or caught inside malloc. */
#include "leaks/restart.h"
#include "os/lock.h"
#include "os/options.h"
#include "os/own_threads.h"
#include "os/sandbox.h"
#include "os/solitary.h"
#include "os/text.h"
#include "os/thread.h"
#include "profile/snapshot.h"

#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <ucontext.h>
#include <unistd.h>

#ifdef PALLOC_GUEST
#define IS_GUEST true
#else
#define IS_GUEST false
#endif

/* Held for a snapshot, and for a fork. */
static struct os_lock work_lock;

/* Held to start or stop the thread, and for a fork. It comes before the other, and guards these. */
static struct os_lock life_lock;
static pthread_t listener;
static int process; /* the one that has the thread, or 0 */
static bool was_running;

static int listener_id;   /* atomic: the kernel's, once the thread runs */
static bool is_owed;      /* atomic: the signal came before that */
static bool is_dismissed; /* atomic */

static int chosen_signal(void) { return (int)options()->profile_signal; }

static sigset_t chosen_set(void) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, chosen_signal());
  return set;
}

/* For a thread that has unblocked the signal. It blocks it again. */
static void pass_on(int number, siginfo_t *info, void *context) {
  (void)info;
  int id = load_acquire(listener_id);
  if (id)
    os_syscall(SYS_tgkill, os_syscall(SYS_getpid), id, number);
  else
    store_relaxed(is_owed, true);
  sigaddset(&((ucontext_t *)context)->uc_sigmask, number);
  restart_call((struct waiting_call){0}, context);
}

/* Daemons reset every signal. False if the program has a handler of its own. */
static bool claim_signal(void) {
  struct sigaction action,
      ours = {.sa_sigaction = pass_on, .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK};
  sigaction(chosen_signal(), NULL, &action);
  if (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN)
    return action.sa_sigaction == pass_on;
  sigaction(chosen_signal(), &ours, &action);
  if (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN) /* It has just set one. */
    sigaction(chosen_signal(), &action, NULL);
  return true;
}

/* The program's handler still runs, though on this thread. */
static void share_signal(bool has_come) {
  if (IS_FIRST_TIME())
    text_print(
        "Palloc: warning: the program handles signal %d too; choose another profile_signal\n",
        chosen_signal());
  if (!has_come)
    return;
  sigset_t set = chosen_set();
  raise(chosen_signal());
  pthread_sigmask(SIG_UNBLOCK, &set, NULL);
  pthread_sigmask(SIG_BLOCK, &set, NULL);
}

static void *serve(void *unused) {
  const struct timespec patience = {.tv_sec = 1};
  sigset_t set = chosen_set();
  os_syscall(SYS_prctl, PR_SET_NAME, "palloc-profile");
  store_release(listener_id, os_thread_id());
  for (;;) {
    siginfo_t info = {0};
    bool has_come = exchange_relaxed(is_owed, false) || sigtimedwait(&set, &info, &patience) > 0;
    if (has_come ? info.si_code == SI_QUEUE && info.si_value.sival_ptr == &listener
                 : load_acquire(is_dismissed) || own_threads_are_last())
      return unused;
    if (has_come) {
      os_lock_hold(&work_lock);
      snapshot_take();
      os_lock_unhold(&work_lock);
    }
    if (!claim_signal())
      share_signal(has_come);
  }
}

static void start_thread(void) {
  if (os_has_seen_filter())
    return;
  store_release(is_dismissed, false);
  int error = own_thread_start(&listener, serve);
  if (error)
    text_print("Palloc: warning: cannot start the thread for profile_signal: %s\n",
               strerrordesc_np(error));
  else
    process = getpid();
}

/* The kernel counts a thread for a moment after it has been joined. */
static void stop_thread(void) {
  store_release(is_dismissed, true);
  pthread_sigqueue(listener, chosen_signal(), (union sigval){.sival_ptr = &listener});
  own_thread_join(listener);
  int id = exchange_relaxed(listener_id, 0);
  for (unsigned round = 0; !os_syscall(SYS_tgkill, process, id, 0);)
    os_wait_politely(&round);
  process = 0;
}

static void warn_of_filter(void) {
  text_print("Palloc: warning: profile_signal does nothing under the program's seccomp filter\n");
}

/* The new thread inherits whatever the call has changed. */
static void step_aside(enum os_solitary_stage stage) {
  KEEP_ERRNO;
  if (stage == OS_AFTER_CALL) {
    if (was_running)
      start_thread();
    os_lock_unhold(&life_lock);
    return;
  }
  os_lock_hold(&life_lock);
  was_running = process && process == getpid() && !pthread_equal(listener, pthread_self());
  if (was_running)
    stop_thread();
  if (was_running && stage == OS_BEFORE_FILTER)
    warn_of_filter();
}

static void begin_in_process(void) {
  sigset_t set = chosen_set();
  if (!os_has_seen_filter() && claim_signal())
    pthread_sigmask(SIG_BLOCK, &set, NULL);
  start_thread();
}

static void before_fork(void) {
  os_lock_hold(&life_lock);
  os_lock_hold(&work_lock);
}

static void after_fork(void) {
  os_lock_unhold(&work_lock);
  os_lock_unhold(&life_lock);
}

static void after_fork_in_child(void) {
  KEEP_ERRNO;
  process = listener_id = 0;
  after_fork();
  begin_in_process();
}

/* After the runtime's other constructors, so that their fork handlers run first in a child. */
__attribute__((constructor(102))) static void start(void) {
  if (!chosen_signal())
    return;
  KEEP_ERRNO;
  if (IS_GUEST || os_has_seen_filter()) {
    claim_signal(); /* or it would end the process */
    if (IS_GUEST)
      text_print("Palloc: warning: profile_signal needs Palloc's heap; use palloc-run\n");
    else
      warn_of_filter();
    return;
  }
  snapshot_prepare();
  begin_in_process();
  pthread_atfork(before_fork, after_fork, after_fork_in_child);
  os_set_solitary_hook(step_aside);
}
