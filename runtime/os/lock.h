/* A mutex that spins briefly and then sleeps. All zero is unlocked. Nothing here changes errno.
 *
 * A thread can also *hold* a lock, around fork or while it keeps the heap still. Other threads
 * wait as usual, but the holder's own acquires and releases pass, so it can go on allocating. */
#ifndef PALLOC_OS_LOCK_H
#define PALLOC_OS_LOCK_H

#include "os/basics.h"

enum { OS_LOCK_FREE, OS_LOCK_TAKEN, OS_LOCK_CONTENDED };

struct os_lock {
  uint32_t state;   /* atomic; the futex word */
  uint32_t holds;   /* under the lock: how many os_lock_hold calls are outstanding */
  uintptr_t holder; /* written under the lock, read relaxed: the holding thread, or 0 */
};

void os_lock_wait(struct os_lock *lock);
bool os_lock_is_held_by_caller(const struct os_lock *lock);

/* Sleeps while *word is `expected`. May return early. */
void os_futex_wait(uint32_t *word, uint32_t expected);
void os_futex_wake(uint32_t *word, int sleepers);

/* One step of a spin loop. */
static inline void os_pause(void) {
#if defined(__x86_64__) || defined(__i386__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  __asm__ volatile("yield");
#else
  __asm__ volatile("");
#endif
}

/* Takes the lock if it is free. Fails for the holder too. */
static inline bool os_lock_try(struct os_lock *lock) {
  uint32_t expected = OS_LOCK_FREE;
  return __atomic_compare_exchange_n(&lock->state, &expected, OS_LOCK_TAKEN, false,
                                     __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);
}

static inline void os_lock_acquire(struct os_lock *lock) {
  if (unlikely(!os_lock_try(lock)))
    os_lock_wait(lock);
}

static inline void os_lock_release(struct os_lock *lock) {
  if (unlikely(lock->holds != 0))
    return;
  if (__atomic_exchange_n(&lock->state, OS_LOCK_FREE, __ATOMIC_RELEASE) == OS_LOCK_CONTENDED)
    os_futex_wake(&lock->state, 1);
}

/* Holds nest. After fork, both the parent and the child call os_lock_unhold. */
void os_lock_hold(struct os_lock *lock);
void os_lock_unhold(struct os_lock *lock);

#endif
