/* Threads, fork and time, as a heap needs them. Nothing here changes errno. */
#ifndef PALLOC_OS_THREAD_H
#define PALLOC_OS_THREAD_H

#include "os/basics.h"

#include <limits.h>

/* The kernel's id of the calling thread. In a sandbox it asks libc, so hold no heap lock. */
int os_thread_id(void);

/* Whether libc takes this process for its parent, as it does the child of a vfork. */
bool os_may_borrow_memory(void);

void os_yield(void);

/* Sleeps for less than a second. False if a signal cut it short. */
bool os_nap(long nanoseconds);

/* One step of a wait for another thread: it spins at first, then yields, then sleeps for up to a
 * millisecond. `round` starts at 0. */
void os_wait_politely(unsigned *round);

/* Sleeps for about two milliseconds, in which a running thread finishes any short step. */
void os_let_threads_settle(void);

/* Milliseconds since an arbitrary moment, in steps of a clock tick. Cheap. */
uint64_t os_now_ms(void);

/* The processor time that the process or the calling thread has used, or 0 in a sandbox. */
uint64_t os_processor_ns(bool of_all_threads);

/* The calling thread's processor clock, and its reading for any thread: 0 if there is none. */
int os_thread_clock(void);
uint64_t os_clock_ns(int clock);

/* For work that a signal handler must not jump out of. Signals wait between these two, but for
 * those of a bad access. If the first says false, as in a sandbox, skip the second. */
struct os_signal_mask {
  unsigned long words[64 / CHAR_BIT / sizeof(long)];
};
bool os_defer_signals(struct os_signal_mask *previous);
void os_resume_signals(const struct os_signal_mask *previous);

/* Runs `hook` when the calling thread exits, among its pthread key destructors; later destructors
 * and libc itself may still allocate. The library has one such hook: always pass the same one.
 * This may call calloc, so the thread's heap must be usable and no lock may be held. */
void os_at_thread_exit(void (*hook)(void));

struct os_fork_hooks {
  void (*before)(void);
  void (*in_parent)(void);
  void (*in_child)(void);
  void (*set_thread_id)(int id); /* in the child, after the others, and even if they do not run */
};

/* Installs the heap's fork hooks: always pass the same ones, with no lock held. `before` runs after
 * the handlers of pthread_atfork, and with stdio's list lock taken, so it cannot deadlock with a
 * thread that allocates under a lock of theirs or inside stdio. A process that has never had a
 * second thread takes no lock, as on glibc, so it may fork in a signal handler. */
void os_at_fork(const struct os_fork_hooks *hooks);

/* Whether os_fence_all_threads is quick here. Otherwise it takes milliseconds. */
bool os_can_fence_all_threads(void);

/* Returns once every thread of the process has passed a full memory barrier. */
void os_fence_all_threads(void);

#endif
