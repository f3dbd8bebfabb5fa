/* Threads and waiting, on Linux with glibc. */
#include "os/thread.h"

#include "os/lock.h"
#include "os/sandbox.h"

#include <linux/futex.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <signal.h>

int os_thread_clock(void) {
  clockid_t clock = 0;
  pthread_getcpuclockid(pthread_self(), &clock);
  return clock;
}

/* libc remembers the id, and Linux defines a thread's clock as its complement above three bits. */
static int remembered_thread_id(void) {
  enum { CLOCK_KIND_BITS = 3 };
  return ~(os_thread_clock() >> CLOCK_KIND_BITS);
}

int os_thread_id(void) {
  long id = os_optional_syscall(SYS_gettid);
  return os_syscall_failed(id) ? remembered_thread_id() : (int)id;
}

bool os_may_borrow_memory(void) { return os_thread_id() != remembered_thread_id(); }

void os_yield(void) { os_optional_syscall(SYS_sched_yield); }

bool os_nap(long nanoseconds) {
  uint32_t never_woken = 0;
  const long duration[2] = {0, nanoseconds};
  return os_syscall(SYS_futex, &never_woken, FUTEX_WAIT_PRIVATE, 0, duration) != -EINTR;
}

/* Yielding is not enough: it never lets a thread of lower real-time priority run. */
void os_wait_politely(unsigned *round) {
  enum {
    SPIN_ROUNDS = 6, /* each twice as long as the last */
    FIRST_SPIN = 4,
    YIELD_ROUNDS = 8,
    FIRST_SLEEP_NS = 16000,
    SLEEP_DOUBLINGS = 6,
  };
  if (*round < SPIN_ROUNDS) {
    for (unsigned i = 0; i < (unsigned)FIRST_SPIN << *round; i++)
      os_pause();
  } else if (*round < SPIN_ROUNDS + YIELD_ROUNDS) {
    os_yield();
  } else {
    os_nap((long)FIRST_SLEEP_NS << (*round - SPIN_ROUNDS - YIELD_ROUNDS));
  }
  if (*round < SPIN_ROUNDS + YIELD_ROUNDS + SLEEP_DOUBLINGS)
    ++*round;
}

/* In short naps, so that frequent signals cannot make it start over for ever. */
void os_let_threads_settle(void) {
  enum { NAPS = 16, NAP_NS = 100000 };
  for (int naps = 0; naps < NAPS;)
    naps += os_nap(NAP_NS);
}

static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key; /* these two are written under exit_key_once */
static bool have_exit_key;

static void run_exit_hook(void *hook) { ((void (*)(void))hook)(); }

static void create_exit_key(void) {
  have_exit_key = pthread_key_create(&exit_key, run_exit_hook) == 0;
}

void os_at_thread_exit(void (*hook)(void)) {
  KEEP_ERRNO;
  pthread_once(&exit_key_once, create_exit_key);
  if (have_exit_key)
    pthread_setspecific(exit_key, (void *)hook);
}

static bool membarrier(int command) { return os_optional_syscall(SYS_membarrier, command) == 0; }

bool os_can_fence_all_threads(void) {
  return REMEMBERED_TRUTH(membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED)) &&
         !os_is_sandboxed();
}

void os_fence_all_threads(void) {
  /* Stores leave a processor's buffer within microseconds, so a wait has the same effect. */
  if (!membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED))
    os_let_threads_settle();
}

bool os_defer_signals(struct os_signal_mask *previous) {
  struct os_signal_mask most;
  for (size_t i = 0; i < COUNT_OF(most.words); i++)
    most.words[i] = i ? ULONG_MAX : ~(1UL << (SIGSEGV - 1) | 1UL << (SIGBUS - 1));
  if (!os_begin_optional_calls())
    return false;
  if (!os_syscall(SYS_rt_sigprocmask, SIG_BLOCK, &most, previous, sizeof most))
    return true;
  os_end_optional_calls();
  return false;
}

void os_resume_signals(const struct os_signal_mask *previous) {
  os_syscall(SYS_rt_sigprocmask, SIG_SETMASK, previous, NULL, sizeof *previous);
  os_end_optional_calls();
}
