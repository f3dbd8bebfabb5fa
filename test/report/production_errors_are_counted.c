// REQUIRES: pass
// RUN: %palloc_cc --palloc-level=writes -O2 -pthread %s -o %t
// RUN: env PALLOC_OPTIONS=halt_on_error=0 %t 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=SUMMARY --implicit-check-not=' time'
// CHECK:     SUMMARY: Palloc: heap-buffer-overflow [[SITE:\([^)]*\)]]
// CHECK-DAG: Palloc: 10 times so far in process [[#PID:]]: heap-buffer-overflow [[SITE]]
// CHECK-DAG: Palloc: 100 times so far
// CHECK-DAG: Palloc: 1000 times so far
// CHECK:     SUMMARY: Palloc: double-free
//
// The child answers for its own errors only.
// CHECK:     Palloc: 1 time so far
// CHECK:     Palloc: 3 times in all in process {{[0-9]+}}: heap-buffer-overflow [[SITE]]
// CHECK:     Palloc: 8000 times in all in process [[#PID]]: heap-buffer-overflow [[SITE]]
// CHECK:     Palloc: 1 time in all in process [[#PID]]: double-free
#include "Inputs/hide.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static NOINLINE void put(volatile char *p, long at) { p[at] = 1; }

static void *overflow(void *times) {
  char *p = hide(malloc(10));
  for (long i = 0; i < (long)times; i++)
    put(p, opaque(10));
  return NULL;
}

int main(void) {
  pthread_t threads[4];
  for (int i = 0; i < 4; i++)
    pthread_create(&threads[i], NULL, overflow, (void *)2000);
  for (int i = 0; i < 4; i++)
    pthread_join(threads[i], NULL);
  void *twice = malloc(1);
  free(hide(twice));
  free(hide(twice));
  if (fork())
    wait(NULL);
  else
    overflow((void *)3);
}
