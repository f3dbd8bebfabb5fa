/* The death callback and the exit status. */
#include "report/ending.h"

#include "os/options.h"
#include "report/compiler_rt.h"
#include "report/session.h"

#include <stdlib.h>
#include <unistd.h>

/* All three are atomic, and any thread may write them. */
static void (*death_callback)(void);
static int (*exit_check)(void);
static pid_t reported_in; /* A forked child does not answer for its parent's reports. */

void ending_set_death_callback(void (*callback)(void)) {
  __atomic_store_n(&death_callback, callback, __ATOMIC_RELEASE);
}

static void run_death_callback(void *unused) {
  (void)unused;
  void (*callback)(void) = __atomic_load_n(&death_callback, __ATOMIC_ACQUIRE);
  if (callback)
    callback();
  /* compiler-rt runs its callback only on its way out, so we leave it before it exits. */
  if (compiler_rt_die && compiler_rt_add_die_callback &&
      compiler_rt_add_die_callback(session_escape)) {
    if (__sanitizer_acquire_crash_state)
      __sanitizer_acquire_crash_state();
    compiler_rt_die();
  }
}

void ending_prepare(void) {
  static bool prepared; /* The callback may itself draw a report. */
  session_mark_final();
  if (!prepared) {
    prepared = true;
    session_try(run_death_callback, NULL);
  }
}

void ending_exit_if_asked(void) {
  if (options()->exitcode != OPTION_UNSET)
    _exit((int)options()->exitcode);
}

void ending_note_report(void) { __atomic_store_n(&reported_in, getpid(), __ATOMIC_RELAXED); }

void ending_check_at_exit(int (*check)(void)) {
  __atomic_store_n(&exit_check, check, __ATOMIC_RELAXED);
}

/* glibc lets a handler call exit: it runs the remaining handlers, flushes the streams without
 * waiting for their locks, and uses the new status. */
static void settle_status(int status, void *unused) {
  (void)unused;
  int (*check)(void) = __atomic_exchange_n(&exit_check, NULL, __ATOMIC_RELAXED);
  int verdict = check ? check() : 0;
  bool reported = verdict || __atomic_load_n(&reported_in, __ATOMIC_RELAXED) == getpid();
  if (reported && options()->exitcode != OPTION_UNSET)
    verdict = (int)options()->exitcode;
  if (verdict && verdict != status)
    exit(verdict);
}

/* Destructors run from an exit handler, and a handler added now runs after all of them. */
__attribute__((destructor(101))) static void arrange_last_word(void) {
  if (__atomic_load_n(&exit_check, __ATOMIC_RELAXED) ||
      __atomic_load_n(&reported_in, __ATOMIC_RELAXED))
    on_exit(settle_status, NULL);
}
