// A library starts before the heap, and its fork handler waits for a thread that allocates.
// RUN: %cc %flags -DLIBRARY -fPIC -shared %s -o %t.so
// RUN: %each_heap %cc %flags %s %link %t.so -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap %cc %flags %s %libdir/lib@heap@.a %t.so -o %t.@heap@
// RUN: %run_both
#include "Inputs/test.h"

#include <semaphore.h>

void *serve_requests(void *unused);

#ifdef LIBRARY
static sem_t asked, served;

static void await_service(void) {
  sem_post(&asked);
  sem_wait(&served);
}

__attribute__((constructor)) static void start(void) {
  sem_init(&asked, 0, 0);
  sem_init(&served, 0, 0);
  REQUIRE(pthread_atfork(await_service, await_service, NULL) == 0);
}

void *serve_requests(void *unused) {
  while (sem_wait(&asked) == 0) {
    free(malloc(40 * MIB));
    sem_post(&served);
  }
  return unused;
}
#else
int main(void) {
  alarm(60);
  start_thread(serve_requests, NULL);
  pid_t child = fork();
  if (child == 0)
    _exit(!malloc(MIB));
  require_success_of(child);
}
#endif
