// REQUIRES: palloc2, native
// RUN: %clang -D_GNU_SOURCE -O1 -g -pthread -fno-omit-frame-pointer -fno-stack-protector \
// RUN:   -Wl,-z,now %s %link_palloc2 -o %t
// RUN: for how in small_stack signal_stack smashed_stack damaged_heap many_threads; do \
// RUN:   not --crash %t $how 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=ERROR --implicit-check-not=SUMMARY || exit 1; done
// CHECK: ERROR: Palloc: bad-free
// CHECK-NEXT: free of 0x{{.*}}, which is not the start of an object
// CHECK-NEXT: #0 {{.*}} in fail
// CHECK-NEXT: #1
// CHECK: is located 16 bytes inside the 64-byte heap object
// CHECK: SUMMARY: Palloc: bad-free {{.*}} in fail
//
// RUN: not --crash %t overrun 2>&1 | FileCheck %s --check-prefix=TRAILER
// TRAILER: free of 0x{{.*}}, whose end an earlier write has overrun
// TRAILER: SUMMARY: Palloc: heap-buffer-overflow {{.*}} in overrun
//
// RUN: not --crash %t caught_abort 2>&1 | grep -c SUMMARY | grep -qx 2
#include "Inputs/hide.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { THREADS = 8, PAGE = 4096, STACK_LEFT = 2048 };

static char *victim;
static pthread_barrier_t barrier;
static sigjmp_buf after_abort;

static NOINLINE void fail(void) {
  free(hide(victim + 16));
  keep_frame();
}

static void *fail_with_little_stack(void *unused) {
  pthread_attr_t attributes;
  void *bottom;
  size_t size;
  pthread_getattr_np(pthread_self(), &attributes);
  pthread_attr_getstack(&attributes, &bottom, &size);
  hide(__builtin_alloca((char *)&size - (char *)bottom - STACK_LEFT));
  fail();
  return unused;
}

static void small_stack(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, fail_with_little_stack, NULL);
  pthread_join(thread, NULL);
}

static void fail_in_handler(int signal) {
  fail();
  opaque(signal);
}

static void signal_stack(void) {
  size_t size = sysconf(_SC_MINSIGSTKSZ) + STACK_LEFT;
  char *memory = mmap(NULL, PAGE + size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  mprotect(memory, PAGE, PROT_NONE);
  sigaltstack(&(stack_t){.ss_sp = memory + PAGE, .ss_size = size}, NULL);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = fail_in_handler, .sa_flags = SA_ONSTACK}, 0);
  raise(SIGUSR1);
}

static NOINLINE void smashed_stack(void) {
  memset(hide(__builtin_frame_address(0)), 0x41, 64);
  fail();
  keep_frame();
}

static void damaged_heap(void) {
  for (size_t size = 8; size < 2000; size += 24) {
    char *objects[8];
    for (int i = 0; i < 8; i++)
      objects[i] = malloc(size + 100);
    free(objects[3]);
    memset(hide(objects[0]), 0x41, 6 * (size + 100));
  }
  fail();
}

static void *fail_together(void *unused) {
  pthread_barrier_wait(&barrier);
  fail();
  return unused;
}

static void many_threads(void) {
  pthread_t thread;
  pthread_barrier_init(&barrier, NULL, THREADS);
  for (int i = 0; i < THREADS; i++)
    pthread_create(&thread, NULL, fail_together, NULL);
  pthread_join(thread, NULL);
}

static NOINLINE void overrun(void) {
  char *p = malloc(24);
  memset(hide(p), 'A', 32);
  free(hide(p));
  keep_frame();
}

static void leave_abort(int signal) { siglongjmp(after_abort, signal); }

static void caught_abort(void) {
  signal(SIGABRT, leave_abort);
  if (!sigsetjmp(after_abort, 1))
    fail();
  signal(SIGABRT, SIG_DFL);
  fail();
}

int main(int argc, char **argv) {
  victim = malloc(64);
#define CASE(name)                                                                                 \
  if (!strcmp(argv[argc - 1], #name))                                                              \
  name()
  CASE(small_stack);
  CASE(signal_stack);
  CASE(smashed_stack);
  CASE(damaged_heap);
  CASE(many_threads);
  CASE(overrun);
  CASE(caught_abort);
}
