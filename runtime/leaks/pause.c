/* Pauses threads with a signal. ptrace would not work under a debugger, nor in many containers. */
#include "leaks/pause.h"

#include "os/lock.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/arena.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

enum {
  ORDINARY_SIGNAL = SIGURG,
  UNBLOCKABLE_SIGNAL = 33, /* glibc keeps it for setuid, and lets no thread block it */
  KERNEL_MASK_SIZE = 8,
  NAP_NANOSECONDS = 200000,
  ASLEEP_NAPS = 250, /* so long asleep with the signal pending, a thread must have blocked it */
  TIMEOUT_MS = 20000,
  DIRECTORY_BUFFER_SIZE = 2048,
  STAT_SIZE = 96,
};

struct target {
  struct target *next;
  int id;
  bool answered; /* set by that thread, with release order, after `thread` */
  bool settled;
  struct paused_thread thread;
};

static struct target *targets; /* written by the pausing thread, with release order */
static uint32_t resumed;       /* a futex word, set once */

static struct target *find_target(int id) {
  struct target *target = __atomic_load_n(&targets, __ATOMIC_ACQUIRE);
  while (target && target->id != id)
    target = target->next;
  return target;
}

static bool broke_a_system_call(const ucontext_t *context) {
#if defined(__x86_64__)
  return context->uc_mcontext.gregs[REG_RAX] == -EINTR;
#elif defined(__i386__)
  return context->uc_mcontext.gregs[REG_EAX] == -EINTR;
#elif defined(__aarch64__)
  return (long)context->uc_mcontext.regs[0] == -EINTR;
#else
  (void)context;
  return false;
#endif
}

static void on_pause(int signal, siginfo_t *info, void *context) {
  (void)signal;
  (void)info;
  struct target *target = find_target(os_thread_id());
  if (!target)
    return;
  __builtin_unwind_init();
  target->thread.stack_pointer = (uintptr_t)&target;
  target->thread.self = (uintptr_t)pthread_self();
  __atomic_store_n(&target->answered, true, __ATOMIC_RELEASE);
  /* A thread that was waiting in sleep or poll must not see EINTR, so it waits here instead, for
   * the moment that the process has left. */
  uint32_t never = 0;
  uint32_t *word = broke_a_system_call(context) ? &never : &resumed;
  while (!__atomic_load_n(word, __ATOMIC_ACQUIRE))
    os_futex_wait(word, 0);
}

/* Returns the signal to send. glibc refuses a handler for its own signal, so we have it prepare one
 * for another, and copy the kernel's record of that. */
static int install_handler(void) {
  struct sigaction action = {.sa_sigaction = on_pause, .sa_flags = SA_SIGINFO | SA_RESTART};
  struct sigaction previous;
  sigfillset(&action.sa_mask);
  sigaction(ORDINARY_SIGNAL, &action, &previous);
#ifndef __sparc__          /* whose record lacks the return trampoline */
  struct sigaction record; /* of another layout, but smaller */
  if (!syscall(SYS_rt_sigaction, ORDINARY_SIGNAL, NULL, &record, (size_t)KERNEL_MASK_SIZE) &&
      !syscall(SYS_rt_sigaction, UNBLOCKABLE_SIGNAL, &record, NULL, (size_t)KERNEL_MASK_SIZE)) {
    sigaction(ORDINARY_SIGNAL, &previous, NULL);
    return UNBLOCKABLE_SIGNAL;
  }
#endif
  return ORDINARY_SIGNAL;
}

/* The kernel's letter for the thread's state; X if it is gone. */
static char state_of(int id) {
  char buffer[STAT_SIZE];
  struct text path = text_in(buffer, sizeof buffer);
  text_append(&path, "/proc/self/task/%d/stat", id);
  long fd = syscall(SYS_openat, AT_FDCWD, buffer, O_RDONLY | O_CLOEXEC);
  if (fd < 0)
    return errno == ENOENT || errno == ESRCH ? 'X' : '?';
  long length = syscall(SYS_read, fd, buffer, sizeof buffer - 1);
  syscall(SYS_close, fd);
  buffer[length > 0 ? length : 0] = '\0';
  const char *name_end = strrchr(buffer, ')');
  return name_end && name_end[1] ? name_end[2] : 'X';
}

static int parse_id(const char *name) {
  int id = 0;
  for (; *name >= '0' && *name <= '9'; name++)
    id = id * 10 + (*name - '0');
  return id;
}

/* Returns how many threads were new, or -1 on failure. */
static int signal_new_threads(int signal) {
  long fd = syscall(SYS_openat, AT_FDCWD, "/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd < 0)
    return -1;
  _Alignas(struct dirent64) char buffer[DIRECTORY_BUFFER_SIZE];
  int count = 0;
  for (long size; count >= 0 && (size = syscall(SYS_getdents64, fd, buffer, sizeof buffer)) > 0;) {
    for (long offset = 0; offset < size;) {
      const struct dirent64 *entry = (const struct dirent64 *)(buffer + offset);
      offset += entry->d_reclen;
      int id = parse_id(entry->d_name);
      if (!id || id == os_thread_id() || find_target(id))
        continue;
      struct target *target = arena_alloc(sizeof *target);
      if (!target) {
        count = -1;
        break;
      }
      *target = (struct target){.next = targets, .id = id};
      __atomic_store_n(&targets, target, __ATOMIC_RELEASE);
      syscall(SYS_tgkill, getpid(), id, signal);
      count++;
    }
  }
  syscall(SYS_close, fd);
  return count;
}

static enum pause_result await(const struct target *target, uint64_t deadline) {
  for (unsigned asleep = 0; !__atomic_load_n(&target->answered, __ATOMIC_ACQUIRE);) {
    char state = state_of(target->id);
    if (state == 'X' || state == 'Z')
      break;
    asleep = state == 'S' ? asleep + 1 : 0;
    if (asleep > ASLEEP_NAPS)
      return PAUSED_SOME;
    if (os_now_ms() > deadline)
      return PAUSE_FAILED;
    syscall(SYS_nanosleep, &(struct timespec){0, NAP_NANOSECONDS}, NULL);
  }
  return PAUSED_ALL;
}

enum pause_result pause_threads(const struct paused_thread **threads) {
  int signal = install_handler();
  uint64_t deadline = os_now_ms() + TIMEOUT_MS;
  enum pause_result worst = PAUSED_ALL;
  *threads = NULL;
  /* A thread may start another just before it pauses. */
  for (int count; (count = signal_new_threads(signal)) != 0;) {
    if (count < 0)
      return PAUSE_FAILED;
    for (struct target *target = targets; target && !target->settled; target = target->next) {
      enum pause_result result = await(target, deadline);
      if (result == PAUSE_FAILED)
        return result;
      worst = result > worst ? result : worst;
      target->settled = true;
      if (__atomic_load_n(&target->answered, __ATOMIC_ACQUIRE)) {
        target->thread.next = *threads;
        *threads = &target->thread;
      }
    }
  }
  return worst;
}

void resume_threads(void) {
  __atomic_store_n(&resumed, 1, __ATOMIC_RELEASE);
  os_futex_wake(&resumed, INT_MAX);
}
