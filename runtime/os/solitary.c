/* Replaces libc's functions for those calls, but for prctl and syscall, which sandbox.c does. */
#include "os/solitary.h"

#include "os/replaced.h"
#include "os/syscall.h"

#include <sys/prctl.h>

static void (*solitary_hook)(enum os_solitary_stage); /* relaxed atomic */

void os_set_solitary_hook(void (*hook)(enum os_solitary_stage)) {
  store_relaxed(solitary_hook, hook);
}

bool os_has_solitary_hook(void) { return load_relaxed(solitary_hook); }

void os_tell_of_solitary_call(enum os_solitary_stage stage) {
  if (os_has_solitary_hook())
    load_relaxed(solitary_hook)(stage);
}

bool os_is_solitary_call(long number, int option) {
  switch (number) {
  case SYS_unshare:
  case SYS_setns:
  case SYS_capset:
#ifdef SYS_landlock_restrict_self
  case SYS_landlock_restrict_self:
#endif
    return true;
  default:
    return option == PR_SET_KEEPCAPS || option == PR_SET_SECUREBITS || option == PR_CAPBSET_DROP ||
           option == PR_SET_NO_NEW_PRIVS;
  }
}

#ifndef PALLOC_GUEST
/* dlsym is for a constructor, since the caller may be the child of a fork; and for a late one,
 * which finds the checks of library calls in place. The first call is a jump, so that such a check
 * sees who made it. */
#define SOLITARY(name, parameters, ...)                                                            \
  typedef int name##_function parameters;                                                          \
  REPLACES(name, name##_function);                                                                 \
  static name##_function *next_##name(void) { return NEXT_DEFINITION(name); }                      \
  __attribute__((constructor)) static void find_##name(void) { next_##name(); }                    \
  int replaced_##name parameters {                                                                 \
    if (!os_has_solitary_hook() && next_##name())                                                  \
      return next_##name()(__VA_ARGS__);                                                           \
    os_tell_of_solitary_call(OS_BEFORE_CALL);                                                      \
    int result = next_##name() ? next_##name()(__VA_ARGS__)                                        \
                               : (int)os_as_libc_result(os_syscall(SYS_##name, __VA_ARGS__));      \
    os_tell_of_solitary_call(OS_AFTER_CALL);                                                       \
    return result;                                                                                 \
  }

SOLITARY(unshare, (int flags), flags)
SOLITARY(setns, (int fd, int type), fd, type)
SOLITARY(capset, (void *header, const void *data), header, data)
#endif
