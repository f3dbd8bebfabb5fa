// REQUIRES: pass
// RUN: %palloc_cc -O1 -pthread %s -o %t
// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: %ends 0 %t none
// RUN: %ends 134 %t local | grep 'SUMMARY: Palloc: stack-buffer-overflow'
// RUN: %ends 134 %t call | grep 'SUMMARY: Palloc: stack-buffer-overflow'
// RUN: %ends 134 %t freed | grep 'SUMMARY: Palloc: heap-use-after-free'
// RUN: %ends 1 PALLOC_OPTIONS=symbolize=0:as_asan=1 %t twice | grep 'SUMMARY: .*: double-free'
#include "Inputs/hide.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void *work(void *how) {
  char line[4096];
  char *p = hide(line);
  p[sizeof line - opaque(strcmp(how, "local") != 0)] = 1;
  memset(p, 0, sizeof line + opaque(!strcmp(how, "call")));
  char *freed = hide(malloc(8));
  free(hide(freed));
  if (!strcmp(how, "freed"))
    *(volatile char *)freed = 1;
  if (!strcmp(how, "twice"))
    free(hide(freed));
  return hide(NULL);
}

int main(int argc, char **argv) {
  pthread_t thread;
  pthread_attr_t smallest;
  pthread_attr_init(&smallest);
  return pthread_attr_setstacksize(&smallest, sysconf(_SC_THREAD_STACK_MIN)) ||
         pthread_create(&thread, &smallest, work, argv[argc - 1]) || pthread_join(thread, NULL);
}
