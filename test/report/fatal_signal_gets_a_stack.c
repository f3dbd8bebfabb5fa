// REQUIRES: pass
// RUN: %palloc_cc -O1 -g -pthread %s -o %t.dynamic
// RUN: %palloc_cc -O1 -g -pthread -static %s -o %t.static
// RUN: dies() { status=0; (ulimit -s 1024; exec "$1" "$2") 2> %t.log || status=$?; \
// RUN:   test $status = 139 && FileCheck %s -DKIND=$3 -DFUNCTION=$4 < %t.log; }
// RUN: dies %t.dynamic null SEGV main
// RUN: dies %t.dynamic libc SEGV main
// RUN: dies %t.dynamic jump SEGV main
// RUN: dies %t.dynamic kill SEGV main
// RUN: dies %t.dynamic recurse stack-overflow recurse
// RUN: dies %t.dynamic thread stack-overflow recurse
// RUN: dies %t.static thread stack-overflow recurse
// CHECK: ERROR: Palloc: [[KIND]] on
// CHECK: #1
// CHECK: SUMMARY: Palloc: [[KIND]] {{.*}}.c{{(:[0-9]+)?}} in [[FUNCTION]]
//
// RUN: %t.dynamic own 2>&1 | count 0
// RUN: env EARLY_HANDLER=1 %t.dynamic null 2>&1 | count 0
// RUN: not --crash env PALLOC_OPTIONS=handle_segv=0 %t.dynamic null 2>&1 | not grep Palloc
#include "Inputs/hide.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

static void *recurse(void *depth) {
  void *result = recurse(hide(depth));
  keep_frame();
  return result;
}

static void leave(int signal) { _exit(signal != SIGSEGV); }

static void earliest(int argc, char **argv, char **environment) {
  for (; argc && argv && *environment; environment++)
    if (!strcmp(*environment, "EARLY_HANDLER=1"))
      signal(SIGSEGV, leave);
}
__attribute__((section(".preinit_array"), used)) static __typeof__(&earliest) preinit = earliest;

int main(int argc, char **argv) {
  const char *how = argv[argc - 1];
  pthread_t thread;
  if (!strcmp(how, "own"))
    signal(SIGSEGV, leave);
  if (!strcmp(how, "libc"))
    opaque(pthread_mutex_lock(hide(NULL)));
  if (!strcmp(how, "jump"))
    ((void (*)(void))hide(NULL))();
  if (!strcmp(how, "kill"))
    return (int)opaque(raise(SIGSEGV));
  if (!strcmp(how, "recurse"))
    recurse(NULL);
  if (!strcmp(how, "thread") && !pthread_create(&thread, NULL, recurse, NULL))
    pthread_join(thread, NULL);
  *(volatile int *)hide(NULL) = 1;
}
