/* Puts the heap's fork handlers inside everyone else's, where glibc has those of its own malloc.
 *
 * Another library's handler may wait for a thread that is allocating, so the heap must lock last.
 * Handlers prepare in the reverse order of their registration, and a library's constructor may run
 * before ours. So the runtime replaces the function that registers them, and goes first. */
#include "os/export.h"
#include "os/sandbox.h"
#include "os/thread.h"

#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

/* glibc's fork takes this recursive lock after the fork handlers have run. A thread that has it may
 * be waiting for a stream whose user is inside malloc, so it has to come before the heap's locks.
 */
extern void stdio_lock_list(void) __asm__("_IO_list_lock") __attribute__((weak));
extern void stdio_unlock_list(void) __asm__("_IO_list_unlock") __attribute__((weak));
extern void stdio_reset_list_lock(void) __asm__("_IO_list_resetlock") __attribute__((weak));

static const struct os_fork_hooks *fork_hooks; /* atomic; NULL until the heap is in use */

/* Under stdio's list lock: the hooks that the fork under way began with. */
static const struct os_fork_hooks *running_hooks;

static void before_fork(void) {
  if (stdio_lock_list)
    stdio_lock_list();
  running_hooks = __atomic_load_n(&fork_hooks, __ATOMIC_ACQUIRE);
  if (running_hooks)
    running_hooks->before();
}

static void after_fork_in_parent(void) {
  if (running_hooks)
    running_hooks->in_parent();
  if (stdio_unlock_list)
    stdio_unlock_list();
}

static void after_fork_in_child(void) {
  os_forget_optional_calls();
  if (running_hooks)
    running_hooks->in_child();
  if (stdio_reset_list_lock)
    stdio_reset_list_lock();
}

/* Where libc's function takes the place of ours, the constructor still comes before most. */
__attribute__((constructor(101))) static void register_our_handlers(void) {
  static bool begun; /* relaxed atomic */
  if (__atomic_load_n(&begun, __ATOMIC_RELAXED) ||
      __atomic_exchange_n(&begun, true, __ATOMIC_RELAXED))
    return;
  int saved_errno = errno;
  pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
  errno = saved_errno;
}

void os_at_fork(const struct os_fork_hooks *hooks) {
  __atomic_store_n(&fork_hooks, hooks, __ATOMIC_RELEASE);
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
  static register_function *found; /* relaxed atomic; every writer stores the same */
  register_function *next = __atomic_load_n(&found, __ATOMIC_RELAXED);
  if (!next) {
    next = (register_function *)dlsym(RTLD_NEXT, "__register_atfork");
    __atomic_store_n(&found, next, __ATOMIC_RELAXED);
  }
  register_our_handlers();
  return next ? next(prepare, parent, child, module) : ENOMEM;
}
