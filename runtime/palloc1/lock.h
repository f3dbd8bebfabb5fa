/* PALLOC1's simple and reader/writer locks. All-zero is unlocked.
 *
 * Taking a free lock costs one atomic instruction and releasing it costs a store, since nobody has
 * to be woken: a waiter spins briefly, then yields its core, then sleeps. Every malloc and free
 * in a shared page takes a lock, so the second atomic instruction that an os_lock needs would show.
 *
 * The thread that froze the heap holds every lock, and passes through them again at will. */
#ifndef PALLOC_PALLOC1_LOCK_H
#define PALLOC_PALLOC1_LOCK_H

#include "os/thread.h"
#include "palloc1/config.h"

struct simple_lock {
  uint32_t held;      /* atomic */
  uint32_t reentries; /* by the freezing thread; guarded by the lock itself */
};

/* A waiting writer keeps new readers out. There is no upgrade, since two readers that both asked
 * for one would deadlock: a reader lets go, takes the writer lock, and looks again. */
struct tree_lock {
  struct simple_lock writer;
  uint32_t readers; /* atomic */
};

extern INTERNAL OS_THREAD_LOCAL bool palloc1_is_freezer;

void palloc1_lock_contended(struct simple_lock *lock);

static inline bool try_lock(struct simple_lock *lock) {
  return !__atomic_exchange_n(&lock->held, 1, __ATOMIC_ACQUIRE);
}

/* Undoes a successful try_lock, which is never a re-entry. */
static inline void end_try_lock(struct simple_lock *lock) { store_release(lock->held, 0); }

static inline void take_lock(struct simple_lock *lock) {
  if (unlikely(!try_lock(lock)))
    palloc1_lock_contended(lock);
}

static inline void drop_lock(struct simple_lock *lock) {
  if (unlikely(lock->reentries != 0))
    lock->reentries--;
  else
    end_try_lock(lock);
}

void palloc1_read_lock(struct tree_lock *lock);
void palloc1_read_unlock(struct tree_lock *lock);
void palloc1_write_lock(struct tree_lock *lock);
void palloc1_write_unlock(struct tree_lock *lock);

#endif
