/* Pauses threads with a signal. ptrace would not work under a debugger, nor in many containers. */
#include "leaks/pause.h"

#include "leaks/restart.h"
#include "os/lock.h"
#include "os/syscall.h"
#include "os/text.h"
#include "os/text_file.h"
#include "os/thread.h"
#include "report/arena.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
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
  struct waiting_call call;
  struct paused_thread thread;
};

/* The pausing thread writes all of these. */
static struct target *targets; /* with release order */
static struct target *spares;
static uint32_t epoch; /* a futex word, odd during a pause */
static bool is_exiting;
static int pause_signal;
static struct sigaction displaced; /* for UNBLOCKABLE_SIGNAL, in the kernel's smaller layout */

static struct target *find_target(int id) {
  struct target *target = load_acquire(targets);
  while (target && target->id != id)
    target = target->next;
  return target;
}

static void on_pause(int signal, siginfo_t *info, void *context) {
  (void)signal;
  (void)info;
  uint32_t joined = load_acquire(epoch);
  struct target *target = find_target(os_thread_id());
  if (!target || joined % 2 == 0)
    return;
  __builtin_unwind_init();
  struct waiting_call call = target->call;
  bool exiting = is_exiting;
  target->thread.stack_pointer = (uintptr_t)&target;
  target->thread.self = (uintptr_t)pthread_self();
  store_release(target->answered, true);
  while (load_acquire(epoch) == joined)
    os_futex_wait(&epoch, joined);
  /* A thread that was waiting in sleep or poll must not see EINTR. */
  if (!restart_call(call, context) && exiting)
    for (uint32_t never = 0;;)
      os_futex_wait(&never, 0);
}

/* Returns the signal to send. glibc refuses a handler for its own signal, so we have it prepare one
 * for another, and copy the kernel's record of that. */
static int install_handler(void) {
  struct sigaction action = {.sa_sigaction = on_pause, .sa_flags = SA_SIGINFO | SA_RESTART};
  sigfillset(&action.sa_mask);
  sigaction(ORDINARY_SIGNAL, &action, &displaced);

#ifndef __sparc__          /* whose record lacks the return trampoline */
  struct sigaction record; /* of another layout, but smaller */
  struct sigaction previous = displaced;
  if (!os_syscall(SYS_rt_sigaction, ORDINARY_SIGNAL, NULL, &record, KERNEL_MASK_SIZE) &&
      !os_syscall(SYS_rt_sigaction, UNBLOCKABLE_SIGNAL, &record, &displaced, KERNEL_MASK_SIZE)) {
    sigaction(ORDINARY_SIGNAL, &previous, NULL);
    return UNBLOCKABLE_SIGNAL;
  }
#endif
  return ORDINARY_SIGNAL;
}

/* Ignoring the signal for a moment drops it from the threads that never took it. */
static void remove_handler(void) {
  if (pause_signal == ORDINARY_SIGNAL) {
    sigaction(ORDINARY_SIGNAL, &displaced, NULL);
    return;
  }
  struct sigaction ignore = {.sa_handler = SIG_IGN}; /* the first member in either layout */
  os_syscall(SYS_rt_sigaction, UNBLOCKABLE_SIGNAL, &ignore, NULL, KERNEL_MASK_SIZE);
  os_syscall(SYS_rt_sigaction, UNBLOCKABLE_SIGNAL, &displaced, NULL, KERNEL_MASK_SIZE);
}

/* Returns the length, or the negated error number. */
static long read_thread_file(int id, const char *name, char *buffer, size_t size) {
  struct text path = text_in(buffer, size);
  text_append(&path, "/proc/self/task/%d/%s", id, name);
  long length = read_file_into(buffer, buffer, size - 1);
  buffer[length > 0 ? length : 0] = '\0';
  return length;
}

/* The kernel's letter for the thread's state; X if it is gone. */
static char state_of(int id) {
  char buffer[STAT_SIZE];
  long length = read_thread_file(id, "stat", buffer, sizeof buffer);
  if (length < 0)
    return length == -ENOENT || length == -ESRCH ? 'X' : '?';
  const char *name_end = strrchr(buffer, ')');
  return name_end && name_end[1] ? name_end[2] : 'X';
}

static bool signal_thread(int id) {
  struct target *target = spares ? spares : arena_alloc(sizeof *target);
  if (!target)
    return false;
  spares = target->next;
  char line[WAITING_CALL_LINE_SIZE];
  read_thread_file(id, "syscall", line, sizeof line);
  *target = (struct target){.next = targets, .id = id, .call = restart_parse(line)};
  store_release(targets, target);
  os_syscall(SYS_tgkill, getpid(), id, pause_signal);
  return true;
}

/* Returns how many threads were new, or -1 on failure. */
static int signal_new_threads(void) {
  long fd = os_syscall(SYS_openat, AT_FDCWD, "/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd < 0)
    return -1;
  _Alignas(struct dirent64) char buffer[DIRECTORY_BUFFER_SIZE] = "";
  int count = 0;
  for (long size;
       count >= 0 && (size = os_syscall(SYS_getdents64, fd, buffer, sizeof buffer)) > 0;) {
    for (long offset = 0; offset < size;) {
      const struct dirent64 *entry = (const struct dirent64 *)(buffer + offset);
      offset += entry->d_reclen;
      const char *name = entry->d_name;
      int id = (int)text_take_number(&name, 10);
      if (!id || id == os_thread_id() || find_target(id))
        continue;
      if (!signal_thread(id)) {
        count = -1;
        break;
      }
      count++;
    }
  }
  os_syscall(SYS_close, fd);
  return count;
}

static enum pause_result await(const struct target *target, uint64_t deadline) {
  for (unsigned asleep = 0; !load_acquire(target->answered);) {
    char state = state_of(target->id);
    if (state == 'X' || state == 'Z')
      break;
    asleep = state == 'S' ? asleep + 1 : 0;
    if (asleep > ASLEEP_NAPS)
      return PAUSED_SOME;
    if (os_now_ms() > deadline)
      return PAUSE_FAILED;
    os_nap(NAP_NANOSECONDS);
  }
  return PAUSED_ALL;
}

enum pause_result pause_threads(const struct paused_thread **threads, bool exiting) {
  while (targets) {
    struct target *target = targets;
    store_release(targets, target->next);
    target->next = spares;
    spares = target;
  }
  is_exiting = exiting;
  store_release(epoch, epoch + 1);
  pause_signal = install_handler();
  uint64_t deadline = os_now_ms() + TIMEOUT_MS;
  enum pause_result worst = PAUSED_ALL;
  *threads = NULL;
  /* A thread may start another just before it pauses. */
  for (int count; (count = signal_new_threads()) != 0;) {
    if (count < 0)
      return PAUSE_FAILED;
    for (struct target *target = targets; target && !target->settled; target = target->next) {
      enum pause_result result = await(target, deadline);
      if (result == PAUSE_FAILED)
        return result;
      worst = result > worst ? result : worst;
      target->settled = true;
      if (load_acquire(target->answered)) {
        target->thread.next = *threads;
        *threads = &target->thread;
      }
    }
  }
  return worst;
}

void resume_threads(void) {
  remove_handler();
  store_release(epoch, epoch + 1);
  os_futex_wake(&epoch, INT_MAX);
}
