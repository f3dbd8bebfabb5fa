// REQUIRES: palloc1, palloc2, native
// RUN: %cc -DLIBRARY -shared -fPIC %s -o %t.so
// RUN: for heap in "%link_palloc1" "%link_palloc2"; do \
// RUN:   %cc -D_GNU_SOURCE -O2 -pthread %s $heap -o %t || exit 1; \
// RUN:   for ending in return fork thread_exits; do \
// RUN:     env PALLOC_OPTIONS=detect_leaks=1 timeout 60 %t %t.so $ending 2>&1 \
// RUN:     | count 0 || exit 1; done; done
#include "../report/Inputs/hide.h"

#include <dlfcn.h>
#include <locale.h>
#include <poll.h>
#include <pthread.h>
#include <pwd.h>
#include <semaphore.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#ifdef LIBRARY
static _Thread_local void *volatile in_library_tls;

void keep_in_library(void) { in_library_tls = malloc(10); }
#else
enum { KEYS = 40, THREADS = 6, FIBER_STACK = 65536 };

static _Thread_local void *volatile in_tls;
static void *volatile in_global[4];
static pthread_key_t keys[KEYS]; // Beyond 32, glibc allocates their storage.
static void (*keep_in_library)(void);
static sem_t ready;

static void keep_per_thread(void) {
  in_tls = malloc(11);
  keep_in_library();
  pthread_setspecific(keys[0], malloc(12));
  pthread_setspecific(keys[KEYS - 1], malloc(13));
}

static void wait_with_pointer(void) {
  void *volatile on_stack = malloc(14);
  sem_post(&ready);
  poll(NULL, 0, -1);
  printf("the leak check woke a thread that holds %p\n", on_stack);
  abort();
}

static void *sleep_with_signals_blocked(void *unused) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, NULL);
  keep_per_thread();
  wait_with_pointer();
  return unused;
}

static void *sleep_in_fiber(void *unused) {
  void *volatile left_behind = malloc(15);
  ucontext_t fiber;
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = malloc(FIBER_STACK), .ss_size = FIBER_STACK};
  makecontext(&fiber, wait_with_pointer, 0);
  setcontext(&fiber);
  return left_behind ? unused : NULL;
}

static NOINLINE void wipe_stack(void) { hide(memset(__builtin_alloca(8192), 0, 8192)); }

static void *spin_with_register(void *unused) {
  void *p = malloc(16);
  wipe_stack();
  sem_post(&ready);
  for (;;)
    __asm__ volatile("" : "+r"(p));
  return unused;
}

static void *churn(void *unused) {
  sem_post(&ready);
  for (void *held = NULL;;) {
    void *next = hide(malloc(17));
    free(held);
    held = next;
  }
  return unused;
}

static void *finish(void *result) {
  sem_post(&ready);
  return result;
}

static void *exit_soon(void *main_thread) {
  void *across_calls = hide(malloc(20));
  pthread_join((pthread_t)main_thread, NULL);
  wipe_stack();
  ((void (*)(int))hide((void *)exit))(0);
  return across_calls;
}

static void keep_in_odd_places(void) {
  in_global[0] = (char *)malloc(100) + 50;
  in_global[1] = (char *)malloc(32) + 32;
  in_global[2] = (double *)hide(malloc(80)) - 1;
  in_global[3] = malloc(0);
  void **arena = mmap(NULL, 1 << 30, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  arena[1 << 20] = malloc(18);
  mprotect(arena, 1 << 30, PROT_READ);

  setlocale(LC_ALL, "C.UTF-8");
  setenv("KEPT", "by libc", 1);
  hide(getpwuid(0));
  hide(fopen("/dev/null", "w"));
  hide(dlopen("/nonexistent", RTLD_NOW));
}

int main(int argc, char **argv) {
  const char *ending = argv[argc - 1];
  keep_in_library = (void (*)(void))dlsym(dlopen(argv[1], RTLD_NOW), "keep_in_library");
  for (int i = 0; i < KEYS; i++)
    pthread_key_create(&keys[i], NULL);
  sem_init(&ready, 0, 0);
  keep_in_odd_places();

  void *(*routines[THREADS])(void *) = {
      sleep_with_signals_blocked, sleep_in_fiber, spin_with_register, finish, churn, finish};
  pthread_t thread;
  for (int i = 0; i < THREADS; i++) {
    pthread_create(&thread, NULL, routines[i], i == 3 ? malloc(19) : NULL);
    sem_wait(&ready);
  }
  pthread_join(thread, NULL); // Its stack goes to glibc's cache, with a pointer in it.

  if (!strcmp(ending, "thread_exits")) {
    pthread_create(&thread, NULL, exit_soon, (void *)pthread_self());
    pthread_exit(NULL);
  }
  keep_per_thread();
  int status = 0;
  if (!strcmp(ending, "fork") && fork())
    wait(&status);
  wipe_stack();
  return status != 0;
}
#endif
