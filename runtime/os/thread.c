/* Threads, fork and time, on Linux with glibc. */
#include "os/thread.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define MS_PER_SECOND 1000
#define NS_PER_MS 1000000

int os_thread_id(void) { return (int)syscall(SYS_gettid); }

void os_yield(void) { sched_yield(); }

uint64_t os_now_ms(void) {
  struct timespec now = {0, 0};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return (uint64_t)now.tv_sec * MS_PER_SECOND + (uint64_t)now.tv_nsec / NS_PER_MS;
}

static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key; /* these two are written under exit_key_once */
static bool have_exit_key;

static void run_exit_hook(void *hook) { ((void (*)(void))hook)(); }

static void create_exit_key(void) {
  have_exit_key = pthread_key_create(&exit_key, run_exit_hook) == 0;
}

void os_at_thread_exit(void (*hook)(void)) {
  int saved_errno = errno;
  pthread_once(&exit_key_once, create_exit_key);
  if (have_exit_key)
    pthread_setspecific(exit_key, (void *)hook);
  errno = saved_errno;
}

/* glibc's fork takes this recursive lock after the fork handlers have run. A thread that has it may
 * be waiting for a stream whose user is inside malloc, so it has to come before the heap's locks.
 */
extern void stdio_lock_list(void) __asm__("_IO_list_lock") __attribute__((weak));
extern void stdio_unlock_list(void) __asm__("_IO_list_unlock") __attribute__((weak));
extern void stdio_reset_list_lock(void) __asm__("_IO_list_resetlock") __attribute__((weak));

static const struct os_fork_hooks *fork_hooks; /* atomic; set once */

static void before_fork(void) {
  if (stdio_lock_list)
    stdio_lock_list();
  fork_hooks->before();
}

static void after_fork_in_parent(void) {
  fork_hooks->in_parent();
  if (stdio_unlock_list)
    stdio_unlock_list();
}

static void after_fork_in_child(void) {
  fork_hooks->in_child();
  if (stdio_reset_list_lock)
    stdio_reset_list_lock();
}

void os_at_fork(const struct os_fork_hooks *hooks) {
  const struct os_fork_hooks *none = NULL;
  if (__atomic_load_n(&fork_hooks, __ATOMIC_RELAXED) ||
      !__atomic_compare_exchange_n(&fork_hooks, &none, hooks, false, __ATOMIC_RELEASE,
                                   __ATOMIC_RELAXED))
    return;
  int saved_errno = errno;
  pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
  errno = saved_errno;
}

static bool membarrier(int command) {
  int saved_errno = errno;
  bool done = syscall(SYS_membarrier, command, 0, 0) == 0;
  errno = saved_errno;
  return done;
}

bool os_can_fence_all_threads(void) {
  enum { UNKNOWN, AVAILABLE, MISSING };
  static int known; /* relaxed; every writer stores the same value */
  int state = __atomic_load_n(&known, __ATOMIC_RELAXED);
  if (state == UNKNOWN) {
    state = membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) ? AVAILABLE : MISSING;
    __atomic_store_n(&known, state, __ATOMIC_RELAXED);
  }
  return state == AVAILABLE;
}

void os_fence_all_threads(void) {
  if (membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED))
    return;
  /* The call is missing, or a seccomp filter has taken it away. Stores leave a processor's buffer
   * within microseconds, so a wait of milliseconds has the same effect. The raw call is no
   * cancellation point. */
  int saved_errno = errno;
  struct timespec left = {0, 2L * NS_PER_MS};

  while (syscall(SYS_nanosleep, &left, &left) != 0 && errno == EINTR)
    continue;
  errno = saved_errno;
}
