// REQUIRES: palloc2, native
// RUN: export PALLOC_OPTIONS=detect_leaks=1
// RUN: %cc %s %link_palloc2 -o %t && %cc -static %s %libdir/libpalloc2.a -o %t.static
// RUN: for program in %t %t.static; do \
// RUN:   %ends 23 $program notice | grep '55 byte(s) leaked' || exit 1; \
// RUN:   %ends 0 $program prctl | grep 'has a seccomp filter' || exit 1; \
// RUN:   %ends 0 $program seccomp | grep 'has a seccomp filter' || exit 1; done
#include "Inputs/confine.h"
#include "Inputs/losing.h"

#include <errno.h>

int main(int argc, char **argv) {
  const char *way = argv[argc - 1];
  assert(syscall(SYS_getpid) == getpid() && syscall(SYS_close, -1) == -1 && errno == EBADF);
  assert(!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
  assert(syscall(SYS_seccomp, SECCOMP_SET_MODE_STRICT, 1, NULL) < 0);
  assert(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, &(struct sock_fprog){0}) < 0);
  if (strcmp(way, "notice") != 0)
    forbid(SYS_openat, !strcmp(way, "prctl"));
  lose(55);
}
