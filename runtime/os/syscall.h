/* System calls that go straight to the kernel. A program can replace any function of libc, by
 * LD_PRELOAD, by --wrap or with a definition of its own, and the replacement may allocate or fail.
 * These calls cannot be replaced, leave errno alone and are no cancellation points. */
#ifndef PALLOC_OS_SYSCALL_H
#define PALLOC_OS_SYSCALL_H

#include "os/basics.h"

#include <sys/syscall.h>

/* os_syscall(SYS_name, up to six integers or pointers) gives the result, or the negated error
 * number. Structures must have the kernel's layout, which is not always libc's. */
#define os_syscall(...) OS_SYSCALL_PADDED(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define OS_SYSCALL_PADDED(number, a, b, c, d, e, f, ...)                                           \
  os_syscall6(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

/* Tells an error from an address, which may be negative as a long. */
static inline bool os_syscall_failed(long result) {
  enum { MAX_ERROR_NUMBER = 4095 };
  return (unsigned long)result >= (unsigned long)-MAX_ERROR_NUMBER;
}

/* mmap, for an offset of 0. */
#ifdef SYS_mmap2
#define OS_SYS_MMAP SYS_mmap2
#else
#define OS_SYS_MMAP SYS_mmap
#endif

static inline long os_syscall6(long number, long a, long b, long c, long d, long e, long f) {
#if defined(__x86_64__)
  register long r10 __asm__("r10") = d;
  register long r8 __asm__("r8") = e;
  register long r9 __asm__("r9") = f;
  __asm__ volatile("syscall"
                   : "+a"(number)
                   : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                   : "rcx", "r11", "cc", "memory");
  return number;
#elif defined(__aarch64__)
  register long x8 __asm__("x8") = number;
  register long x0 __asm__("x0") = a;
  register long x1 __asm__("x1") = b;
  register long x2 __asm__("x2") = c;
  register long x3 __asm__("x3") = d;
  register long x4 __asm__("x4") = e;
  register long x5 __asm__("x5") = f;
  __asm__ volatile("svc 0"
                   : "+r"(x0)
                   : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
                   : "cc", "memory");
  return x0;
#elif defined(__i386__)
  /* The last argument goes in the frame pointer, which no constraint can name. */
  const long late[2] = {number, f};
  long result;
  __asm__ volatile("push %%ebp\n\t"
                   "mov 4(%%eax), %%ebp\n\t"
                   "mov (%%eax), %%eax\n\t"
                   "int $0x80\n\t"
                   "pop %%ebp"
                   : "=a"(result)
                   : "0"(late), "b"(a), "c"(b), "d"(c), "S"(d), "D"(e)
                   : "cc", "memory");
  return result;
#elif defined(__sparc__)
  /* The carry flag marks an error, whose number is positive. A trap keeps no floating-point
   * register, but the runtime has nothing in them. */
#ifdef __arch64__
#define OS_SPARC_TRAP "ta 0x6d\n\tbcs,a %%xcc, 1f\n\t"
#else
#define OS_SPARC_TRAP "ta 0x10\n\tbcs,a 1f\n\t"
#endif
  register long g1 __asm__("g1") = number;
  register long o0 __asm__("o0") = a;
  register long o1 __asm__("o1") = b;
  register long o2 __asm__("o2") = c;
  register long o3 __asm__("o3") = d;
  register long o4 __asm__("o4") = e;
  register long o5 __asm__("o5") = f;
  __asm__ volatile(OS_SPARC_TRAP "sub %%g0, %%o0, %%o0\n1:"
                   : "+r"(g1), "+r"(o0), "+r"(o1)
                   : "r"(o2), "r"(o3), "r"(o4), "r"(o5)
                   : "cc", "memory");
  return o0;
#else
#error "os/syscall.h does not know how this processor makes a system call"
#endif
}

/* What a function of libc returns for the result of its system call. It sets errno. */
static inline long os_as_libc_result(long result) {
  if (!os_syscall_failed(result))
    return result;
  errno = (int)-result;
  return -1;
}

/* Ends the process at once, with no handler run. */
static inline _Noreturn void os_exit(int status) {
  for (;;)
    os_syscall(SYS_exit_group, status);
}

#endif
