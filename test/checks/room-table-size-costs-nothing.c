// Whatever walked all of the room table would run for hours: a fork, a sweep, the leak check, a
// core file or an emulator.
// REQUIRES: native, x86_64
// RUN: %palloc_cc -O1 %s -o %t
// RUN: env PALLOC_OPTIONS=detect_leaks=1 timeout 60 %t
// RUN: (ulimit -v 2000000; %t)
// RUN: (ulimit -f 100000; timeout 60 gdb -nx -batch -ex 'b main' -ex run -ex 'gcore %t.core' %t)
// RUN: test $(stat -c %%s %t.core) -lt 40000000 && rm %t.core
// RUN: if command -v qemu-x86_64; then timeout 20 qemu-x86_64 %t; fi
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  for (int i = 0; i < 2000; i++) {
    char *volatile p = malloc(100000);
    p[0] = 1;
    free(p);
  }
  if (!fork())
    _exit(0);
  int status;
  return wait(&status) < 0 || status;
}
