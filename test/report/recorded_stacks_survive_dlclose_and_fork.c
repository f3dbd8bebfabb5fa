// REQUIRES: pass, native
// RUN: %clang -O1 -DFRAME=1000 -shared -fPIC %s -o %t.first.so
// RUN: %clang -O1 -DFRAME=2000 -shared -fPIC %s -o %t.second.so
// RUN: %palloc_cc -O1 %s -o %t
// RUN: env PALLOC_OPTIONS=record_stacks=1 %t %t.first.so %t.second.so
#define _GNU_SOURCE 1
#include <assert.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef FRAME
/* The two libraries have one return address, with different rules. */
void *create(void) {
  char frame[FRAME];
  memset(frame, 0, sizeof frame);
  __asm__ volatile("" : : "r"(frame) : "memory");
  void *object = malloc(100);
  __asm__ volatile("" : : "r"(frame) : "memory");
  return object;
}
#else
#include <sanitizer/asan_interface.h>

static void *(*create)(void);

__attribute__((noinline)) static void expect_true_callers(void) {
  enum { DEPTH = 3 };
  void *object = create(), *frames[DEPTH];
  int thread;
  assert(__asan_get_alloc_stack(object, frames, DEPTH, &thread) == DEPTH);
  assert((size_t)((char *)__builtin_return_address(0) - (char *)frames[DEPTH - 1]) <= 4);
  free(object);
}

static void *load(const char *path) {
  void *library = dlopen(path, RTLD_NOW);
  create = (void *(*)(void))dlsym(library, "create");
  return library;
}

/* Once tables are registered, libgcc searches them under a mutex. Ours stops a thread with it. */
void __register_frame(void *tables);
const void *_Unwind_Find_FDE(void *pc, void *bases);

static _Thread_local int stops_with_mutex;
static pthread_barrier_t has_mutex;

int pthread_mutex_unlock(pthread_mutex_t *mutex) {
  static int (*next)(pthread_mutex_t *);
  if (stops_with_mutex) {
    pthread_barrier_wait(&has_mutex);
    pause();
  }
  if (!next)
    next = (int (*)(pthread_mutex_t *))dlsym(RTLD_NEXT, "pthread_mutex_unlock");
  return next(mutex);
}

static void *hold_unwinder(void *unused) {
  void *bases[3];
  stops_with_mutex = 1;
  _Unwind_Find_FDE((void *)load, bases);
  stops_with_mutex = 0;
  pthread_barrier_wait(&has_mutex); /* Later versions have no mutex. */
  return unused;
}

int main(int argc, char **argv) {
  void *first = load(argv[1]);
  expect_true_callers();
  dlclose(first);
  load(argv[2]);
  expect_true_callers();

  _Alignas(8) static unsigned char tables[20] = {12, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0x78, 16};
  __register_frame(tables);
  pthread_t thread;
  pthread_barrier_init(&has_mutex, NULL, 2);
  pthread_create(&thread, NULL, hold_unwinder, NULL);
  pthread_barrier_wait(&has_mutex);
  if (fork() == 0) {
    alarm(60);
    expect_true_callers();
    _exit(0);
  }
  int status;
  _exit(wait(&status) < 0 || status != 0);
}
#endif
