/* The death callback and the exit status. */
#include "report/ending.h"

#include "os/options.h"
#include "os/syscall.h"
#include "os/text.h"
#include "report/compiler_rt.h"
#include "report/landmarks.h"
#include "report/outline.h"
#include "report/session.h"
#include "report/sites.h"

#include <stdlib.h>
#include <unistd.h>

enum { ERROR_STATUS = 1, LEAK_STATUS = 23 };

/* All of these are atomic, and any thread may write them. */
static void (*death_callback)(void);
static bool (*exit_check)(void);
static bool settled; /* the last word at exit has been spoken */
/* Process ids, since a forked child does not answer for its parent's reports. */
static pid_t reported_in;
static pid_t failed_in;

static bool is_this_process(const pid_t *process) {
  pid_t id = load_relaxed(*process);
  return id && id == getpid();
}

void ending_begin(void) { store_relaxed(failed_in, getpid()); }

bool ending_has_begun(void) { return is_this_process(&failed_in); }

void ending_set_death_callback(void (*callback)(void)) { store_release(death_callback, callback); }

static void run_death_callback(void *unused) {
  (void)unused;
  void (*callback)(void) = load_acquire(death_callback);
  if (callback)
    callback();
  /* compiler-rt runs its callback only on its way out, so we leave it before it exits. */
  if (compiler_rt_die && compiler_rt_add_die_callback &&
      compiler_rt_add_die_callback(session_escape)) {
    __sanitizer_acquire_crash_state();
    compiler_rt_die();
  }
}

static void write_coverage(void *unused) {
  (void)unused;
  if (options()->coverage && __sanitizer_cov_dump)
    __sanitizer_cov_dump();
}

void ending_pause(unsigned seconds, const char *when) {
  if (!seconds)
    return;
  text_print("==%d==Sleeping for %u second(s) %s\n", (int)getpid(), seconds, when);
  while (seconds)
    seconds = sleep(seconds);
}

void ending_prepare(void) {
  session_mark_final();
  if (!IS_FIRST_TIME()) /* The callback may itself draw a report. */
    return;
  landmark_before_death(0);
  session_try(run_death_callback, NULL);
  session_try(write_coverage, NULL);
  if (options()->print_module_map == 1)
    outline_print_mappings();
  ending_pause(options()->sleep_before_dying, "before dying");
}

static int chosen_status(int otherwise) {
  return options()->exitcode == OPTION_UNSET ? otherwise : (int)options()->exitcode;
}

void ending_exit_if_asked(void) {
  if (options()->abort_on_error)
    abort();
  if (options()->exitcode != OPTION_UNSET)
    os_exit((int)options()->exitcode);
}

static void do_nothing(void *unused) { (void)unused; }

EXPORT int __palloc_exit_status(int status) {
  if (ending_has_begun()) {
    session_run(do_nothing, NULL); /* Another thread may be writing the report. */
    return chosen_status((unsigned char)status ? status : ERROR_STATUS);
  }
  return is_this_process(&reported_in) && !options()->recovers ? chosen_status(status) : status;
}

void ending_check_at_exit(bool (*finds_leaks)(void)) { store_relaxed(exit_check, finds_leaks); }

static void prepare_for_leaks(void *unused) {
  (void)unused;
  ending_begin();
  ending_prepare();
}

static int status_for_leaks(void) {
  int status = chosen_status(LEAK_STATUS);
  if (status && (options()->as_lsan || options()->abort_on_error))
    session_run(prepare_for_leaks, NULL);
  if (status && options()->abort_on_error)
    abort();
  return status;
}

void ending_exit_for_leaks(void) {
  int status = status_for_leaks();
  if (status)
    os_exit(status);
}

/* glibc lets a handler call exit: it runs the remaining handlers, flushes the streams without
 * waiting for their locks, and uses the new status. */
static void settle_status(int status, void *unused) {
  (void)unused;
  sites_print_totals();
  bool (*finds_leaks)(void) = exchange_relaxed(exit_check, NULL);
  bool leaked = finds_leaks && !ending_has_begun() && finds_leaks();
  bool keeps_status = options()->recovers && !options()->halt_on_error;
  int verdict = leaked && !keeps_status ? status_for_leaks() : 0;
  store_relaxed(settled, true);
  if (!verdict)
    verdict = __palloc_exit_status(status);
  if (verdict && verdict != status)
    exit(verdict);
}

/* A few handlers may run even after ours, and then the streams are flushed. */
void ending_count_report(void) {
  store_relaxed(reported_in, getpid());
  if (exchange_relaxed(settled, false) && __palloc_exit_status(0) &&
      on_exit(settle_status, NULL) != 0)
    os_exit(__palloc_exit_status(0));
}

/* Destructors run from an exit handler, and a handler added now runs after all of them. */
__attribute__((destructor(102))) static void arrange_last_word(void) {
  if (load_relaxed(exit_check) || !options()->halt_on_error || ending_has_begun())
    on_exit(settle_status, NULL);
}

static void settle_quick_exit(void) {
  sites_print_totals();
  int status = __palloc_exit_status(0);
  if (status)
    os_exit(status);
}

/* The first handler to be added is the last to run. */
__attribute__((constructor(101))) static void watch_quick_exit(void) {
  at_quick_exit(settle_quick_exit);
}
