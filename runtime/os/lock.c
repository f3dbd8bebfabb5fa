/* The contended side of the lock, over Linux futexes. */
#include "os/lock.h"

#include "os/syscall.h"

#include <linux/futex.h>

/* A few microseconds: longer than most critical sections, shorter than a sleep and a wake-up. */
#define SPIN_LIMIT 100

void os_futex_wait(uint32_t *word, uint32_t expected) {
  os_syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, expected);
}

void os_futex_wake(uint32_t *word, int sleepers) {
  os_syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, sleepers);
}

/* Unlike the kernel's thread id, this is the same in the child of a fork. */
static uintptr_t caller(void) {
  static OS_THREAD_LOCAL char mark;
  return (uintptr_t)&mark;
}

bool os_lock_is_held_by_caller(const struct os_lock *lock) {
  uintptr_t holder = load_relaxed(lock->holder);
  return holder && holder == caller();
}

void os_lock_wait(struct os_lock *lock) {
  if (os_lock_is_held_by_caller(lock))
    return;
  for (int spins = 0; spins < SPIN_LIMIT; spins++) {
    os_pause();
    if (load_relaxed(lock->state) == OS_LOCK_FREE && os_lock_try(lock))
      return;
  }
  while (__atomic_exchange_n(&lock->state, OS_LOCK_CONTENDED, __ATOMIC_ACQUIRE) != OS_LOCK_FREE)
    os_futex_wait(&lock->state, OS_LOCK_CONTENDED);
}

void os_lock_hold(struct os_lock *lock) {
  os_lock_acquire(lock);
  lock->holds++;
  store_relaxed(lock->holder, caller());
}

void os_lock_unhold(struct os_lock *lock) {
  if (--lock->holds == 0)
    store_relaxed(lock->holder, 0);
  os_lock_release(lock);
}
