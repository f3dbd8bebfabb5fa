/* No thread may trace its own process. So the tracer is a process of its own, which shares our
 * memory, and the caller's thread-local storage while that waits for it. */
#include "leaks/pause_by_tracing.h"

#ifdef __x86_64__
#include "os/memory.h"
#include "os/sandbox.h"
#include "report/arena.h"

#include <elf.h>
#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <sys/wait.h>

enum {
  TRACER_STACK_SIZE = 64 << 10,
  VECTOR_STATE_SIZE = 2688,     /* to the end of AVX-512's registers */
  RESTART_UNLESS_HANDLED = 514, /* the kernel's ERESTARTNOHAND */
};

struct registers {
  struct user_regs_struct general;
  char vector[VECTOR_STATE_SIZE];
};

/* A futex word, which the two move on in turn. The kernel clears it when the tracer ends. */
enum { TRACER_GONE, TRACER_STARTED, TRACER_ALLOWED, TRACER_HOLDING, TRACER_DISMISSED };
static uint32_t stage;

static int tracer; /* 0 if there is none */
static long traced_process;
static uint64_t deadline;
static enum pause_result outcome; /* the tracer's, before TRACER_HOLDING */

/* Not the private kind of futex, since the kernel's own wake-up is not. */
static void leave_stage(uint32_t from) {
  __atomic_compare_exchange_n(&stage, &from, from + 1, false, __ATOMIC_RELEASE, __ATOMIC_RELAXED);
  os_syscall(SYS_futex, &stage, FUTEX_WAKE, 1);
}

static void wait_out_stage(uint32_t present) {
  while (load_acquire(stage) == present)
    os_syscall(SYS_futex, &stage, FUTEX_WAIT, present);
}

static bool ask(struct target *target) {
  if (!target->buffer)
    target->buffer = arena_alloc(sizeof(struct registers));
  return target->buffer && !os_syscall(SYS_ptrace, PTRACE_SEIZE, target->thread.id) &&
         !os_syscall(SYS_ptrace, PTRACE_INTERRUPT, target->thread.id);
}

/* Returns the size, or 0. */
static size_t read_registers(int id, int set, void *to, size_t capacity) {
  struct iovec place = {to, capacity};
  return os_syscall(SYS_ptrace, PTRACE_GETREGSET, id, set, &place) ? 0 : place.iov_len;
}

/* A few calls, such as epoll_wait and sigtimedwait, fail after any stop. The kernel is told to
 * start them again, unless a handler of the program's runs first. close has had its effect. */
static void mend_broken_call(int id, const struct user_regs_struct *registers) {
  long number = (long)registers->orig_rax;
  if ((long)registers->rax == -EINTR && number >= 0 && number != SYS_close)
    os_syscall(SYS_ptrace, PTRACE_POKEUSER, id, offsetof(struct user_regs_struct, rax),
               -RESTART_UNLESS_HANDLED);
}

static void poll_for_stop(struct target *target) {
  enum { EVENT_SHIFT = 16 };
  int id = target->thread.id, status = 0;
  struct registers *registers = target->buffer;
  if (os_syscall(SYS_wait4, id, &status, WNOHANG | __WALL) != id || !WIFSTOPPED(status) ||
      !read_registers(id, NT_PRSTATUS, &registers->general, sizeof registers->general))
    return;
  target->held_signal = status >> EVENT_SHIFT ? 0 : WSTOPSIG(status);
  mend_broken_call(id, &registers->general);
  size_t size = read_registers(id, NT_X86_XSTATE, registers->vector, VECTOR_STATE_SIZE)
                    ?: read_registers(id, NT_PRFPREG, registers->vector, VECTOR_STATE_SIZE);
  target->thread.stack_pointer = registers->general.rsp - RED_ZONE_SIZE;
  target->thread.self = registers->general.fs_base;
  target->thread.registers = (uintptr_t)registers;
  target->thread.registers_end = (uintptr_t)registers->vector + size;
  store_release(target->has_paused, true);
}

static int run_tracer(void *unused) {
  (void)unused;
  static const struct pause_method method = {ask, poll_for_stop};
  os_syscall(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL);
  if (os_syscall(SYS_getppid) != traced_process)
    return 0;
  wait_out_stage(TRACER_STARTED);
  outcome = targets_pause(&method, deadline);
  leave_stage(TRACER_ALLOWED);
  wait_out_stage(TRACER_HOLDING);
  for (const struct target *target = targets_first(); target; target = target->next)
    if (target->has_paused)
      os_syscall(SYS_ptrace, PTRACE_DETACH, target->thread.id, 0, target->held_signal);
  return 0;
}

/* Under an emulator the kernel sees other registers than the program's. */
static bool runs_natively(void) {
  enum { NEARBY = 4096 };
  uintptr_t seen = procfs_waiting_call(procfs_own_status()->entry).stack_pointer;
  return (uintptr_t)__builtin_frame_address(0) - seen < NEARBY;
}

enum pause_result pause_by_tracing(uint64_t deadline_ms) {
  const struct own_status *own = procfs_own_status();
  if (own->is_filtered || own->is_traced || !runs_natively() || !procfs_children_see_us())
    return PAUSE_FAILED;
  char *stack = REMEMBERED(os_map(TRACER_STACK_SIZE));
  if (!stack)
    return PAUSE_FAILED;
  traced_process = os_syscall(SYS_getpid);
  deadline = deadline_ms;
  stage = TRACER_STARTED;
  /* It sends no signal as it ends, and so the program's wait does not see it. */
  int flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_UNTRACED | CLONE_CHILD_CLEARTID;
  int child = clone(run_tracer, stack + TRACER_STACK_SIZE, flags, NULL, NULL, NULL, &stage);
  if (child < 0)
    return PAUSE_FAILED;
  tracer = child;
  os_syscall(SYS_prctl, PR_SET_PTRACER, tracer); /* for Yama */
  leave_stage(TRACER_STARTED);
  wait_out_stage(TRACER_ALLOWED);
  os_syscall(SYS_prctl, PR_SET_PTRACER, os_chosen_tracer());
  return load_acquire(stage) == TRACER_HOLDING ? outcome : PAUSE_FAILED;
}

void resume_from_tracing(void) {
  if (!tracer)
    return;
  leave_stage(TRACER_HOLDING);
  while (os_syscall(SYS_wait4, tracer, NULL, __WALL) == -EINTR)
    continue;
  tracer = 0;
}
#else
/* Elsewhere a tracer cannot have the kernel start a failed call again. */
enum pause_result pause_by_tracing(uint64_t deadline_ms) {
  (void)deadline_ms;
  return PAUSE_FAILED;
}

void resume_from_tracing(void) {}
#endif
