/* Puts the heap's fork handlers inside everyone else's, where glibc has those of its own malloc.
 *
 * Another library's handler may wait for a thread that is allocating, so the heap must lock last.
 * Handlers prepare in the reverse order of their registration, and a library's constructor may run
 * before ours. So the runtime replaces the function that registers them, and goes first. */
#include "os/replaced.h"
#include "os/sandbox.h"
#include "os/thread.h"

#include <pthread.h>
#include <sys/single_threaded.h>
#include <unistd.h>

/* glibc's fork takes this recursive lock after the fork handlers have run. A thread that has it may
 * be waiting for a stream whose user is inside malloc, so it has to come before the heap's locks.
 */
extern void stdio_lock_list(void) __asm__("_IO_list_lock") __attribute__((weak));
extern void stdio_unlock_list(void) __asm__("_IO_list_unlock") __attribute__((weak));
extern void stdio_reset_list_lock(void) __asm__("_IO_list_resetlock") __attribute__((weak));

static const struct os_fork_hooks *fork_hooks; /* atomic; NULL until the heap is in use */

/* How the calling thread's fork began. */
static OS_THREAD_LOCAL enum { TOOK_NO_LOCK, LOCKED_STDIO, LOCKED_HEAP } locked;

static void before_fork(void) {
  locked = TOOK_NO_LOCK;
  if (__libc_single_threaded)
    return;
  if (stdio_lock_list)
    stdio_lock_list();
  const struct os_fork_hooks *hooks = load_acquire(fork_hooks);
  if (hooks)
    hooks->before();
  locked = hooks ? LOCKED_HEAP : LOCKED_STDIO;
}

static void after_fork_in_parent(void) {
  if (locked == LOCKED_HEAP)
    load_relaxed(fork_hooks)->in_parent();
  if (locked && stdio_unlock_list)
    stdio_unlock_list();
}

static void after_fork_in_child(void) {
  if (locked)
    os_forget_optional_calls();
  if (locked == LOCKED_HEAP)
    fork_hooks->in_child();
  if (locked && stdio_reset_list_lock)
    stdio_reset_list_lock();
  if (fork_hooks)
    fork_hooks->set_thread_id(os_thread_id());
}

/* Where libc's function takes the place of ours, the constructor still comes before most. */
__attribute__((constructor(101))) static void register_our_handlers(void) {
  if (!IS_FIRST_TIME())
    return;
  KEEP_ERRNO;
  pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

void os_at_fork(const struct os_fork_hooks *hooks) {
  store_release(fork_hooks, hooks);
  register_our_handlers();
}

typedef int register_function(void (*)(void), void (*)(void), void (*)(void), void *);

/* A -static link must take libc's function and not ours. The mention of fork draws it in. */
extern pid_t libc_fork(void) __asm__("__fork");
__attribute__((used)) static pid_t (*const keep_libc_fork)(void) = libc_fork;

/* pthread_atfork is linked into each module, and calls this. */
register_function __register_atfork;
EXPORT_REPLACEABLE int __register_atfork(void (*prepare)(void), void (*parent)(void),
                                         void (*child)(void), void *module) {
  register_function *next = (register_function *)NEXT_DEFINITION(__register_atfork);
  register_our_handlers();
  return next ? next(prepare, parent, child, module) : ENOMEM;
}
