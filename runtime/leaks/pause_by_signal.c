/* Borrows a signal that libc lets no thread block. */
#include "leaks/pause_by_signal.h"

#include "leaks/restart.h"
#include "os/lock.h"
#include "os/syscall.h"

#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <ucontext.h>

enum {
  ORDINARY_SIGNAL = SIGURG,
  UNBLOCKABLE_SIGNAL = 33, /* glibc keeps it for setuid */
  KERNEL_MASK_SIZE = 8,
};

/* The pausing thread writes all of these. */
static uint32_t epoch; /* a futex word, odd during a pause */
static bool is_exiting;
static int pause_signal;
static struct sigaction displaced; /* for UNBLOCKABLE_SIGNAL, in the kernel's smaller layout */

/* A thread may stand on a fiber's stack, with no room to spare, so the signal stack is better.
 * `frame` is the handler's. The kernel has saved the registers above it. */
#ifdef CONTEXT_SP
#define STACK_FLAG SA_ONSTACK

static void describe(struct paused_thread *thread, uintptr_t frame, const ucontext_t *context) {
  uintptr_t signal_stack = (uintptr_t)context->uc_stack.ss_sp, size = context->uc_stack.ss_size;
  thread->stack_pointer = (uintptr_t)context->uc_mcontext.CONTEXT_SP - RED_ZONE_SIZE;
  thread->registers = frame;
  thread->registers_end = frame - signal_stack < size ? signal_stack + size : thread->stack_pointer;
}
#else
#define STACK_FLAG 0

static void describe(struct paused_thread *thread, uintptr_t frame, const ucontext_t *context) {
  (void)context;
  thread->stack_pointer = frame;
}
#endif

static void on_pause(int signal, siginfo_t *info, void *context) {
  (void)signal;
  (void)info;
  uint32_t joined = load_acquire(epoch);
  long id = os_syscall(SYS_gettid);
  struct target *target = targets_first();
  while (target && target->thread.id != id)
    target = target->next;
  if (!target || joined % 2 == 0)
    return;
  __builtin_unwind_init();
  struct waiting_call call = target->call;
  bool exiting = is_exiting;
  describe(&target->thread, (uintptr_t)&target, context);
  target->thread.self = (uintptr_t)pthread_self();
  store_release(target->has_paused, true);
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
  struct sigaction action = {.sa_sigaction = on_pause,
                             .sa_flags = SA_SIGINFO | SA_RESTART | STACK_FLAG};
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

static bool ask(struct target *target) {
  target->call = procfs_waiting_call(target->entry);
  return !os_syscall(SYS_tgkill, os_syscall(SYS_getpid), target->thread.id, pause_signal);
}

enum pause_result pause_by_signal(uint64_t deadline_ms, bool exiting) {
  static const struct pause_method method = {ask, NULL};
  is_exiting = exiting;
  store_release(epoch, epoch + 1);
  pause_signal = install_handler();
  return targets_pause(&method, deadline_ms);
}

void resume_from_signal(void) {
  remove_handler();
  store_release(epoch, epoch + 1);
  os_futex_wake(&epoch, INT_MAX);
}
