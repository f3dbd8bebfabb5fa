// Permitting a pointer takes little stack, and threads that do it at once keep their own registers.
// RUN: %palloc_cc -O1 -pthread -Wl,-z,now %s -o %t
// RUN: %t
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { THREADS = 48, PAINTED = 8192, ALLOWED = 1536, PAINT = 0x5a };
static _Thread_local char *volatile view;

__attribute__((noinline)) static void keep_view(char *object, long shift) { view = object - shift; }

/* With `paint`, fills the stack below the caller; without, says how much of that has been used. */
__attribute__((noinline, disable_sanitizer_instrumentation)) static int below(int paint) {
  volatile char area[PAINTED];
  int i = 0;
  __asm__ volatile("" : : "r"(area) : "memory");
  for (; i < PAINTED && (paint || area[i] == PAINT); i++)
    area[i] = PAINT;
  return PAINTED - i;
}

static void *work(void *object) {
  for (long shift = 100; shift < 300; shift++) {
    volatile double factor = 1.5;
    double live = factor * (double)shift;
    keep_view(object, shift);
    if (live != 1.5 * (double)shift)
      abort();
  }
  return NULL;
}

int main(void) {
  char *object = malloc(16);
  below(1);
  keep_view(object, 100);
  if (below(0) > ALLOWED)
    return 1;
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++)
    pthread_create(&threads[i], NULL, work, malloc(16));
  for (int i = 0; i < THREADS; i++)
    pthread_join(threads[i], NULL);
}
