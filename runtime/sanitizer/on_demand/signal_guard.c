/* With handle_segv=2 and its kin, a request to replace our handler seems to succeed and does
 * nothing. Each function reaches glibc's under another of its names. */
#include "report/signals.h"

const char __palloc_signal_guard = 1; /* which the drivers ask for */

EXPORT_REPLACEABLE int sigaction(int number, const struct sigaction *action,
                                 struct sigaction *previous) {
  return __sigaction(number, __palloc_keeps_signal(number) ? NULL : action, previous);
}

EXPORT_REPLACEABLE sighandler_t signal(int number, sighandler_t handler) {
  return __palloc_keeps_signal(number) ? SIG_DFL : ssignal(number, handler);
}

/* What `signal` stands for in strict ISO C. */
EXPORT_REPLACEABLE sighandler_t __sysv_signal(int number, sighandler_t handler) {
  return __palloc_keeps_signal(number) ? SIG_DFL : sysv_signal(number, handler);
}
