// Another thread may free an object while this one waits, however it waits.
// RUN: %cases -- %palloc_cc %s
#include "cases.h"

#include <pthread.h>

static int turn;

static void *release(void *object) {
  while (__atomic_load_n(&turn, __ATOMIC_ACQUIRE) != 1)
    continue;
  free(object);
  __atomic_store_n(&turn, 2, __ATOMIC_RELEASE);
  return NULL;
}

#define WAITS(id, read)                                                                            \
  NOINLINE void wait_##id(int *whose) {                                                            \
    __atomic_store_n(whose, 1, __ATOMIC_RELEASE);                                                  \
    while ((read) != 2)                                                                            \
      continue;                                                                                    \
  }                                                                                                \
  NOINLINE void use_##id(volatile int *object, int *whose) {                                       \
    *object = 1;                                                                                   \
    wait_##id(whose);                                                                              \
    *object = 2;                                                                                   \
  }                                                                                                \
  REPORTS(id, FREED) {                                                                             \
    int *object = (int *)bytes(sizeof(int));                                                       \
    pthread_t thread;                                                                              \
    pthread_create(&thread, NULL, release, object);                                                \
    use_##id(object, &turn);                                                                       \
  }

WAITS(by_acquiring, __atomic_load_n(whose, __ATOMIC_ACQUIRE))
WAITS(by_an_update, __atomic_fetch_or(whose, 0, __ATOMIC_ACQ_REL))
WAITS(relaxed, __atomic_load_n(whose, __ATOMIC_RELAXED))
WAITS(on_a_volatile, *(volatile int *)whose)
