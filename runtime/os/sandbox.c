/* Notices that the program is about to confine itself. */
#include "os/sandbox.h"

#include "os/options.h"
#include "os/thread.h"

#include <stdarg.h>
#include <sys/prctl.h>

/* About a fifth of a second. A call may never end, if a signal handler has interrupted it. */
#define MAX_WAITS 200

/* Atomic, and sequentially consistent: a caller sees the flag, or its setter sees the call. */
static bool sandboxed;
static unsigned calls_under_way;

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

/* Without CAP_SYS_ADMIN, a filter needs PR_SET_NO_NEW_PRIVS first. So this also hears of those that
 * seccomp(2) installs, for which libc has no function. */
EXPORT_REPLACEABLE int prctl(int option, ...) {
  unsigned long values[4];
  va_list arguments;
  va_start(arguments, option);
  for (int i = 0; i < 4; i++)
    values[i] = va_arg(arguments, unsigned long);
  va_end(arguments);
  if (option == PR_SET_NO_NEW_PRIVS || option == PR_SET_SECCOMP)
    enter_sandbox();
  long result = os_syscall(SYS_prctl, option, values[0], values[1], values[2], values[3]);
  if (!os_syscall_failed(result))
    return (int)result;
  errno = (int)-result;
  return -1;
}
