/* Notices that the program is about to confine itself. */
#include "os/sandbox.h"

#include "os/options.h"
#include "os/replaced.h"
#include "os/solitary.h"
#include "os/thread.h"

#include <linux/seccomp.h>
#include <stdarg.h>
#include <sys/prctl.h>
#include <unistd.h>

/* About a fifth of a second. A call may never end, if a signal handler has interrupted it. */
#define MAX_WAITS 200

/* Atomic, and sequentially consistent: a caller sees the flag, or its setter sees the call. */
static bool sandboxed;
static unsigned calls_under_way;

/* Relaxed atomics. The count includes a filter that is being installed. */
static unsigned filter_count;
static uintptr_t chosen_tracer;

bool os_has_seen_filter(void) { return load_relaxed(filter_count) || options()->sandboxed; }

uintptr_t os_chosen_tracer(void) { return load_relaxed(chosen_tracer); }

bool os_is_sandboxed(void) { return __atomic_load_n(&sandboxed, __ATOMIC_SEQ_CST); }

bool os_begin_optional_calls(void) {
  __atomic_fetch_add(&calls_under_way, 1, __ATOMIC_SEQ_CST);
  if (!os_is_sandboxed())
    return true;
  os_end_optional_calls();
  return false;
}

void os_end_optional_calls(void) { __atomic_fetch_sub(&calls_under_way, 1, __ATOMIC_SEQ_CST); }

void os_forget_optional_calls(void) { __atomic_store_n(&calls_under_way, 0, __ATOMIC_SEQ_CST); }

long os_optional_syscall3(long number, long a, long b, long c) {
  if (!os_begin_optional_calls())
    return -ENOSYS;
  long result = os_syscall(number, a, b, c);
  os_end_optional_calls();
  return result;
}

static void enter_sandbox(void) {
  if (__atomic_exchange_n(&sandboxed, true, __ATOMIC_SEQ_CST))
    return;
  unsigned round = 0;
  for (int i = 0; i < MAX_WAITS && __atomic_load_n(&calls_under_way, __ATOMIC_SEQ_CST); i++)
    os_wait_politely(&round);
}

void os_check_for_sandbox(void) {
  if (options()->sandboxed)
    enter_sandbox();
}

/* libseccomp finds out what the kernel has by requests that are sure to fail. */
static bool asks_for_filter(long number, const long *values) {
  if (number == SYS_prctl)
    return (int)values[0] == PR_SET_SECCOMP;
  return number == SYS_seccomp && (((int)values[0] == SECCOMP_SET_MODE_STRICT && !(int)values[1]) ||
                                   ((int)values[0] == SECCOMP_SET_MODE_FILTER && values[2]));
}

static ALWAYS_INLINE long make_call(long number, const long *values) {
  return os_syscall(number, values[0], values[1], values[2], values[3], values[4], values[5]);
}

/* Without CAP_SYS_ADMIN, a filter needs PR_SET_NO_NEW_PRIVS first. So the heap also hears of one
 * that is installed without libc. */
static long make_watched_call(long number, const long *values) {
  bool is_filter = asks_for_filter(number, values);
  int option = number == SYS_prctl ? (int)values[0] : 0;
  bool is_solitary = is_filter || os_is_solitary_call(number, option);
  if (is_solitary)
    os_tell_of_solitary_call(is_filter ? OS_BEFORE_FILTER : OS_BEFORE_CALL);
  if (is_filter || option == PR_SET_NO_NEW_PRIVS)
    enter_sandbox();
  fetch_add_relaxed(filter_count, is_filter);
  long result = make_call(number, values);
  if (os_syscall_failed(result))
    __atomic_fetch_sub(&filter_count, is_filter, __ATOMIC_RELAXED);
  else if (option == PR_SET_PTRACER)
    store_relaxed(chosen_tracer, (uintptr_t)values[1]);
  if (is_solitary)
    os_tell_of_solitary_call(OS_AFTER_CALL);
  return result;
}

EXPORT_REPLACEABLE int prctl(int option, ...) {
  long values[6] = {option};
  va_list arguments;
  va_start(arguments, option);
  for (int i = 1; i <= 4; i++)
    values[i] = va_arg(arguments, long);
  va_end(arguments);
  return (int)os_as_libc_result(make_watched_call(SYS_prctl, values));
}

#ifndef PALLOC_GUEST
/* Relaxed atomic. Another library may replace the function too. NULL in a static program. */
static long (*next_syscall)(long number, ...);

__attribute__((constructor(101))) static void find_next_syscall(void) {
  store_relaxed(next_syscall, (long (*)(long, ...))NEXT_DEFINITION(syscall));
}

/* libc has no function for seccomp(2), so programs come this way. */
EXPORT_REPLACEABLE long syscall(long number, ...) {
  long values[6];
  va_list arguments;
  va_start(arguments, number);
  for (size_t i = 0; i < COUNT_OF(values); i++)
    values[i] = va_arg(arguments, long);
  va_end(arguments);
  if (number == SYS_prctl || number == SYS_seccomp ||
      (os_has_solitary_hook() && os_is_solitary_call(number, 0)))
    return os_as_libc_result(make_watched_call(number, values));
  long (*next)(long, ...) = load_relaxed(next_syscall);
  return next ? next(number, values[0], values[1], values[2], values[3], values[4], values[5])
              : os_as_libc_result(make_call(number, values));
}
#endif
