// RUN: %cases --build=-O0 --build=-O2 -- %palloc_cxx -std=c++17 %s
//
// The check of a lock is inline, like that of any other access.
// RUN: %palloc_cxx -w -std=c++17 -O2 -S %s -o - | FileCheck %s
// CHECK-LABEL: {{^}}lock_and_unlock:
// CHECK-NOT: __palloc_check_call
// CHECK: .cfi_endproc
// LINT-FLAGS: -std=c++17
#include "../checks/Inputs/cases.h"

#include <condition_variable>
#include <pthread.h>
#include <threads.h>

// A stand-in for libc++'s std::mutex::try_lock.
bool try_lock(void *mutex) __asm__("_ZNSt3__15mutex8try_lockEv");
__asm__(".text\n.globl _ZNSt3__15mutex8try_lockEv\n_ZNSt3__15mutex8try_lockEv: ret");

template <class T> static T *live() { return (T *)bytes(sizeof(T)); }
template <class T> static T *freed() {
  T *p = live<T>();
  free(unknown(p));
  return p;
}

extern "C" NOINLINE void lock_and_unlock(pthread_mutex_t *mutex) {
  pthread_mutex_lock(mutex);
  pthread_mutex_unlock(mutex);
}

REPORTS(freed_while_held, REACHED FREED ".*WRITE of size 40 ") {
  auto *mutex = (std::mutex *)unknown(new std::mutex);
  std::lock_guard<std::mutex> hold(*mutex);
  delete mutex;
  reached();
}
REPORTS(too_small, HEAP) { lock_and_unlock((pthread_mutex_t *)bytes(sizeof(void *))); }
REPORTS(past_an_array, GLOBAL) {
  static pthread_mutex_t stripes[4];
  pthread_mutex_trylock(&stripes[number(4)]);
}
REPORTS(out_of_scope, "stack-use-after-scope") {
  pthread_cond_t *waiter;
  {
    pthread_cond_t local = PTHREAD_COND_INITIALIZER;
    waiter = (pthread_cond_t *)unknown(&local);
  }
  pthread_cond_signal(waiter);
}
REPORTS(mutex_of_a_wait, FREED) {
  timespec past = {};
  pthread_cond_timedwait(live<pthread_cond_t>(), freed<pthread_mutex_t>(), &past);
}
REPORTS(condition_variable, FREED) { freed<std::condition_variable>()->notify_all(); }
REPORTS(of_libcxx, FREED) { try_lock(freed<pthread_mutex_t>()); }
REPORTS(readers_and_writers, FREED) { pthread_rwlock_rdlock(freed<pthread_rwlock_t>()); }
REPORTS(spinning, FREED) { pthread_spin_unlock(freed<int>()); }
REPORTS(once, FREED) { pthread_once(freed<pthread_once_t>(), reached); }
REPORTS(of_c11, FREED) { mtx_lock(freed<mtx_t>()); }
REPORTS(through_a_pointer, FREED ".*by pthread_mutex_lock") {
  ((int (*)(void *))unknown((void *)pthread_mutex_lock))(freed<pthread_mutex_t>());
}

CLEAN(locks_that_fit_exactly) {
  auto *mutex = live<pthread_mutex_t>();
  timespec past = {};
  lock_and_unlock(mutex);
  EXPECT(pthread_mutex_lock(mutex) == 0);
  EXPECT(pthread_cond_timedwait(live<pthread_cond_t>(), mutex, &past) == ETIMEDOUT);
  EXPECT(pthread_rwlock_wrlock(live<pthread_rwlock_t>()) == 0);
  auto *barrier = live<pthread_barrier_t>();
  EXPECT(pthread_barrier_init(barrier, nullptr, 1) == 0 && pthread_barrier_wait(barrier) != 0);
}
