/* What the hooks of <sanitizer/linux_syscall_hooks.h>, which are linked on demand, call. */
#ifndef PALLOC_SANITIZER_SYSTEM_CALLS_H
#define PALLOC_SANITIZER_SYSTEM_CALLS_H

#include <stdint.h>

enum { HOOK_ARGUMENTS = 7 };

/* `hook` is the function's whole name. `*memo` is 0 at first, and belongs to that hook. After the
 * call, the result comes before its arguments. */
void __palloc_check_system_call(const char *hook, int *memo,
                                const uintptr_t arguments[HOOK_ARGUMENTS], uintptr_t pc);

#endif
