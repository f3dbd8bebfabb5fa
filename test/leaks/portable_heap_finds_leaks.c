// REQUIRES: palloc1
// RUN: %cc -pthread %s %link_palloc1 -o %t
// RUN: not env PALLOC_OPTIONS=detect_leaks=1 %run %t 2>&1 | FileCheck %s
// Stale words hide a few of the objects, and more of them where pointers are short.
// CHECK: Direct leak of {{[5-9][0-9]|100}}000 byte(s)
// CHECK-NOT: leak of
#include "../report/Inputs/hide.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

static void *volatile in_global;
static sem_t ready, never;

static void *hold_and_wait(void *unused) {
  void *volatile on_stack = malloc(22);
  sem_post(&ready);
  sem_wait(&never);
  free(on_stack);
  return unused;
}

int main(void) {
  pthread_t thread;
  sem_init(&ready, 0, 0);
  sem_init(&never, 0, 0);
  pthread_create(&thread, NULL, hold_and_wait, NULL);
  sem_wait(&ready);
  in_global = malloc(11);
  for (int i = 0; i < 100; i++)
    hide(calloc(1, 1000));
}
