/* Waiting for PALLOC1's locks. */
#include "palloc1/lock.h"

#include "os/lock.h"

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
  SPIN_ROUNDS = 6, /* each twice as long as the last */
  FIRST_SPIN = 4,
  YIELD_ROUNDS = 8,
  FIRST_SLEEP_NS = 16000,
  SLEEP_DOUBLINGS = 6,
};

OS_THREAD_LOCAL bool palloc1_is_freezer;

/* The raw call, because libc's nanosleep is a cancellation point and malloc must not be one. */
static void sleep_for(long nanoseconds) {
  int saved_errno = errno;
  const long duration[2] = {0, nanoseconds};
  syscall(SYS_nanosleep, duration, NULL);
  errno = saved_errno;
}

/* Yielding is not enough: it never lets a holder of lower real-time priority run. */
void palloc1_wait_politely(unsigned *round) {
  if (*round < SPIN_ROUNDS) {
    for (unsigned i = 0; i < (unsigned)FIRST_SPIN << *round; i++)
      os_pause();
  } else if (*round < SPIN_ROUNDS + YIELD_ROUNDS) {
    os_yield();
  } else {
    sleep_for((long)FIRST_SLEEP_NS << (*round - SPIN_ROUNDS - YIELD_ROUNDS));
  }
  if (*round < SPIN_ROUNDS + YIELD_ROUNDS + SLEEP_DOUBLINGS)
    ++*round;
}

void palloc1_lock_contended(struct simple_lock *lock) {
  if (palloc1_is_freezer) {
    lock->reentries++;
    return;
  }
  unsigned round = 0;
  do
    palloc1_wait_politely(&round);
  while (PEEK(lock->held) || !try_lock(lock));
}

/* A reader passes through the writer's lock. So the count never rises while a writer holds it, and
 * a child of fork inherits no reader. */
void palloc1_read_lock(struct tree_lock *lock) {
  take_lock(&lock->writer);
  __atomic_fetch_add(&lock->readers, 1, __ATOMIC_RELAXED);
  drop_lock(&lock->writer);
}

void palloc1_read_unlock(struct tree_lock *lock) {
  __atomic_fetch_sub(&lock->readers, 1, __ATOMIC_RELEASE);
}

void palloc1_write_lock(struct tree_lock *lock) {
  take_lock(&lock->writer);
  for (unsigned round = 0; __atomic_load_n(&lock->readers, __ATOMIC_ACQUIRE);)
    palloc1_wait_politely(&round);
}

void palloc1_write_unlock(struct tree_lock *lock) { drop_lock(&lock->writer); }
