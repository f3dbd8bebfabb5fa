/* Waiting for PALLOC1's locks. */
#include "palloc1/lock.h"

OS_THREAD_LOCAL bool palloc1_is_freezer;

void palloc1_lock_contended(struct simple_lock *lock) {
  if (palloc1_is_freezer) {
    lock->reentries++;
    return;
  }
  unsigned round = 0;
  do
    os_wait_politely(&round);
  while (load_relaxed(lock->held) || !try_lock(lock));
}

/* A reader passes through the writer's lock. So the count never rises while a writer holds it, and
 * a child of fork inherits no reader. */
void palloc1_read_lock(struct tree_lock *lock) {
  take_lock(&lock->writer);
  fetch_add_relaxed(lock->readers, 1);
  drop_lock(&lock->writer);
}

void palloc1_read_unlock(struct tree_lock *lock) {
  __atomic_fetch_sub(&lock->readers, 1, __ATOMIC_RELEASE);
}

void palloc1_write_lock(struct tree_lock *lock) {
  take_lock(&lock->writer);
  for (unsigned round = 0; load_acquire(lock->readers);)
    os_wait_politely(&round);
}

void palloc1_write_unlock(struct tree_lock *lock) { drop_lock(&lock->writer); }
