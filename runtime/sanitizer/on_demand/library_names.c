/* __interceptor_NAME, by which a program's own NAME reaches the library's under AddressSanitizer.
 *
 * Each jumps to the next definition of NAME, in front of which the interposer has put its check. */
#include "os/basics.h"
#include "os/syscall.h"
#include "palloc.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

struct forward {
  void *target; /* relaxed atomic; at first the code that calls find_target */
  char name[];
};

/* Until the heap has started, the interposer may still change the answer. */
static bool is_settled; /* relaxed atomic */

__attribute__((constructor(101))) static void settle(void) {
  palloc_free(palloc_malloc(1));
  store_relaxed(is_settled, true);
}

/* It calls nothing, since the program's own function would come here again. */
static void say(const char *text) {
  for (; *text; text++)
    os_syscall(SYS_write, STDERR_FILENO, text, 1);
}

/* There a failing dlsym calls such functions too. */
static bool is_static(void) {
  const ElfW(Phdr) *segments = (const ElfW(Phdr) *)getauxval(AT_PHDR);
  for (size_t i = 0; i < getauxval(AT_PHNUM); i++)
    if (segments[i].p_type == PT_INTERP)
      return false;
  return true;
}

__attribute__((used)) static void *find_target(struct forward *forward) {
  KEEP_ERRNO;
  void *target = is_static() ? NULL : dlsym(RTLD_NEXT, forward->name);
  if (!target) {
    say("Palloc: __interceptor_");
    say(forward->name);
    say(" finds no shared library with that function\n");
    abort();
  }
  if (load_relaxed(is_settled))
    store_relaxed(forward->target, target);
  return target;
}

/* clang-format off */
#if defined(__x86_64__)
#define JUMP(record) "endbr64\nlea " record "(%rip), %r11\njmp *(%r11)\n"
#define RESOLVE                                                                                    \
  "endbr64\nsub $184, %rsp\n.cfi_adjust_cfa_offset 184\n"                                          \
  ".irp n, 0,1,2,3,4,5,6,7\nmovaps %xmm\\n, 16*\\n(%rsp)\n.endr\n"                                 \
  "mov %rdi, 128(%rsp)\nmov %rsi, 136(%rsp)\nmov %rdx, 144(%rsp)\nmov %rcx, 152(%rsp)\n"           \
  "mov %r8, 160(%rsp)\nmov %r9, 168(%rsp)\nmov %rax, 176(%rsp)\n"                                  \
  "mov %r11, %rdi\ncall find_target\nmov %rax, %r11\n"                                             \
  ".irp n, 0,1,2,3,4,5,6,7\nmovaps 16*\\n(%rsp), %xmm\\n\n.endr\n"                                 \
  "mov 128(%rsp), %rdi\nmov 136(%rsp), %rsi\nmov 144(%rsp), %rdx\nmov 152(%rsp), %rcx\n"           \
  "mov 160(%rsp), %r8\nmov 168(%rsp), %r9\nmov 176(%rsp), %rax\n"                                  \
  "add $184, %rsp\n.cfi_adjust_cfa_offset -184\njmp *%r11\n"
#else
#define JUMP(record)                                                                               \
  "hint 34\nadrp x16, " record "\nadd x16, x16, :lo12:" record "\nldr x17, [x16]\nbr x17\n"
#define EACH_PAIR(move)                                                                            \
  move " x0, x1, [sp, 16]\n" move " x2, x3, [sp, 32]\n" move " x4, x5, [sp, 48]\n"                 \
  move " x6, x7, [sp, 64]\n" move " q0, q1, [sp, 80]\n" move " q2, q3, [sp, 112]\n"                \
  move " q4, q5, [sp, 144]\n" move " q6, q7, [sp, 176]\n"
#define RESOLVE                                                                                    \
  "hint 34\nstp x8, x30, [sp, -208]!\n.cfi_adjust_cfa_offset 208\n.cfi_offset x30, -200\n"         \
  EACH_PAIR("stp") "mov x0, x16\nbl find_target\nmov x17, x0\n" EACH_PAIR("ldp")                   \
  "ldp x8, x30, [sp], 208\n.cfi_adjust_cfa_offset -208\n.cfi_restore x30\nbr x17\n"
#endif

__asm__(".pushsection .text\n.p2align 4\nresolve:\n.cfi_startproc\n" RESOLVE
        ".cfi_endproc\n.popsection");

/* A function may have several rows. */
#define FORWARD(name)                                                                              \
  __asm__(".ifndef __interceptor_" name "\n"                                                       \
          ".pushsection .data\n.p2align 3\n.Lforward_" name ":\n"                                  \
          ".quad resolve\n.asciz \"" name "\"\n.popsection\n"                                      \
          ".pushsection .text\n.weak __interceptor_" name "\n"                                     \
          ".type __interceptor_" name ", %function\n__interceptor_" name ":\n"                     \
          JUMP(".Lforward_" name) ".popsection\n.endif");
/* clang-format on */

#define LIBC_TERMS_ONLY
#include "checks/libc/tables.h"

#undef LIBC
#define LIBC(name, ...) FORWARD(#name)
#include "checks/libc/files.def"
#include "checks/libc/system.def"
#include "checks/libc/table.def"
#include "checks/libc/text.def"

/* These have nothing to check. */
FORWARD("bsearch")
FORWARD("dlclose")
FORWARD("dlopen")
FORWARD("endgrent")
FORWARD("endpwent")
FORWARD("eventfd_write")
FORWARD("fclose")
FORWARD("fflush")
FORWARD("fgetgrent")
FORWARD("fgetpwent")
FORWARD("fopencookie")
FORWARD("fork")
FORWARD("get_current_dir_name")
FORWARD("getgrent")
FORWARD("getgrgid")
FORWARD("gethostent")
FORWARD("getmntent")
FORWARD("getnetbyaddr")
FORWARD("getnetent")
FORWARD("getprotobynumber")
FORWARD("getprotoent")
FORWARD("getpwent")
FORWARD("getpwuid")
FORWARD("getusershell")
FORWARD("getutent")
FORWARD("getutxent")
FORWARD("lgamma")
FORWARD("lgammaf")
FORWARD("lgammal")
FORWARD("mmap")
FORWARD("mmap64")
FORWARD("mprotect")
FORWARD("munmap")
FORWARD("pclose")
FORWARD("pthread_create")
FORWARD("pthread_detach")
FORWARD("pthread_exit")
FORWARD("ptsname")
FORWARD("readdir")
FORWARD("readdir64")
FORWARD("setgrent")
FORWARD("setlinebuf")
FORWARD("setpwent")
FORWARD("signal")
FORWARD("strerror")
FORWARD("ttyname")
FORWARD("vfork")
