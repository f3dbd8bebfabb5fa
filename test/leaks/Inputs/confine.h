/* Seccomp filters for the leak check's tests. */
#ifndef CONFINE_H
#define CONFINE_H

#include <assert.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

/* From now on, this one call kills the process. */
static inline void forbid(int call, int through_prctl) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  struct sock_fprog filter = {sizeof rules / sizeof *rules, rules};
  assert(!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
  assert(through_prctl ? !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)
                       : !syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, &filter));
}

#endif
