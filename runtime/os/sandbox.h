/* Life under a seccomp filter, which may kill the process for any call that it does not list.
 *
 * The heaps need only what glibc's malloc needs: mmap, munmap, mremap and futex. Every other call
 * is optional, and stops once the program shows that a filter is coming. No call on that list can
 * ask whether there is one, so the runtime replaces prctl and syscall, and watches for the request.
 */
#ifndef PALLOC_OS_SANDBOX_H
#define PALLOC_OS_SANDBOX_H

#include "os/syscall.h"

/* Reads the options, which may ask for this state from the start. Call it with no lock held. */
void os_check_for_sandbox(void);

/* Never turns false again. */
bool os_is_sandboxed(void);

/* Whether a filter has come, or the options say so. Many programs give notice and install none. */
bool os_has_seen_filter(void);

/* What the program last gave to PR_SET_PTRACER, which the kernel does not tell; else 0. */
uintptr_t os_chosen_tracer(void);

/* Optional calls go between these two, so that another thread does not install a filter under them.
 * If the first says false, make no call and skip the second. */
bool os_begin_optional_calls(void);
void os_end_optional_calls(void);

/* In the child of a fork, where the threads that were in such calls are gone. */
void os_forget_optional_calls(void);

/* As os_syscall, but gives -ENOSYS in a sandbox. */
#define os_optional_syscall(...) OS_OPTIONAL_PADDED(__VA_ARGS__, 0, 0, 0, 0)
#define OS_OPTIONAL_PADDED(number, a, b, c, ...)                                                   \
  os_optional_syscall3(number, (long)(a), (long)(b), (long)(c))
long os_optional_syscall3(long number, long a, long b, long c);

#endif
