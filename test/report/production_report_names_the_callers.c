// REQUIRES: pass, native
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %palloc_cc --palloc-level=harden -O2 -g -pthread -Wl,--build-id %s -o t
// RUN: export PALLOC_OPTIONS=record_stacks=1:exitcode=86
// RUN: ends() { local status=0; "$@" 2> log || status=$?; test $status = 86; }
// RUN: for how in filter signal small_stack forked plain; do ends ./t $how && FileCheck %s < log && \
// RUN:   sed -n 's/.*#.*\/t+\(0x[0-9a-f]*\).*/\1/p' log > offsets && cp offsets $how || exit; done
// CHECK:      {{^}}SUMMARY: Palloc: heap-buffer-overflow
// CHECK-NEXT: in process {{[0-9]+}}, thread {{[0-9]+}}:
// CHECK-NEXT: #0 {{.*}}/t+0x{{.*}}) (BuildId: {{[0-9a-f]+}})
// CHECK-NEXT: #1 {{.*}}/t+0x
// CHECK:      allocated by thread
// RUN: llvm-symbolizer --obj=t < plain | FileCheck %s --check-prefix=NAMES
// NAMES: {{^}}put
// NAMES: {{^}}overflow
// NAMES: {{^}}main
// NAMES: {{^}}make
// RUN: id=$(sed -n 's/.*#0.*BuildId: \(.*\))/\1/p' log | sed -n 1p)
//
// A damaged stack, and a bad free under the filter, change nothing about the end.
// RUN: ends ./t smashed && FileCheck %s < log
// RUN: ends ./t filter free && FileCheck %s --check-prefix=FREE < log
// FREE: ERROR: Palloc: double-free
// FREE: #0 {{.*}} (BuildId:
// FREE: freed by thread
//
// The report is glibc's abort message, in a static program too.
// RUN: %palloc_cc --palloc-level=writes -O2 -static %s -o static
// RUN: for program in t static; do PALLOC_OPTIONS= gdb -nx -batch -ex 'run plain' \
// RUN:   -ex 'x/s *(char **)&__abort_msg + 4' ./$program > said 2>&1 && \
// RUN:   grep '"SUMMARY: Palloc: heap-buffer-overflow' said || exit; done
// RUN: llvm-readelf --version-info t | not grep GLIBC_PRIVATE
//
// The build ID finds the debug info of a stripped program.
// RUN: mkdir -p .build-id/${id:0:2} && llvm-objcopy --only-keep-debug t .build-id/${id:0:2}/${id:2}.debug
// RUN: llvm-strip t && ends ./t plain
// RUN: sed -n 's/.*#.*\/t+\(0x[0-9a-f]*\).*/\1/p' log \
// RUN:   | llvm-symbolizer --debug-file-directory=. --build-id=$id | FileCheck %s --check-prefix=NAMES
#include "Inputs/hide.h"

#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static char *object;

static NOINLINE char *make(void) { return hide(malloc(10)); }
static NOINLINE void put(volatile char *p, long at) { p[at] = 1; }

static NOINLINE void overflow(int smashes) {
  volatile long *record = __builtin_frame_address(0);
  if (smashes == 1)
    record[0] = record[1] = 0x4141414141;
  put(object, opaque(10));
  keep_frame();
}

static void *run(void *overflows) {
  if (overflows)
    overflow(0);
  return NULL;
}

static void run_thread(void *overflows) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN);
  pthread_create(&thread, &attributes, run, overflows);
  pthread_join(thread, NULL);
}

#define ON(call, action)                                                                           \
  BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_##call, 0, 1), BPF_STMT(BPF_RET, SECCOMP_RET_##action)

/* No new process, and no file either, as in a chroot without /proc. */
static void confine(void) {
  struct sock_filter code[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
                               ON(clone, KILL_PROCESS),
                               ON(clone3, KILL_PROCESS),
                               ON(execve, KILL_PROCESS),
                               ON(openat, ERRNO | 2),
                               BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW)};
  struct sock_fprog filter = {sizeof code / sizeof *code, code};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
    _exit(2);
}

int main(int argc, char **argv) {
  const char *how = argv[1];
  int status;
  object = make();
  if (!strcmp(how, "filter"))
    confine();
  for (int i = 0; argc > 2 && i < 2; i++)
    free(hide(object));
  if (!strcmp(how, "signal") && signal(SIGUSR1, overflow) != SIG_ERR)
    return raise(SIGUSR1);
  if (!strcmp(how, "small_stack"))
    run_thread(object);
  if (!strcmp(how, "forked")) {
    run_thread(NULL);
    if (fork() && wait(&status) > 0)
      return WEXITSTATUS(status);
  }
  overflow(!strcmp(how, "smashed"));
  return 0;
}
