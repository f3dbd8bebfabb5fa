/* The report lock, the report stack and the fault guard. */
#include "report/session.h"

#include "os/syscall.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/compiler_rt.h"
#include "report/signals.h"
#include "report/symbolizer.h"
#include "report/trace.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>

enum {
  STACK_SIZE = 256 << 10, /* the program's death callback runs on it too */
  NAP_NANOSECONDS = 1000000,
  /* A process that outlives a final session this long has caught its own SIGABRT. */
  FINAL_PATIENCE_NAPS = 10000,
};

#define NOBODY ((pid_t)0)
#define DYING(thread) (-(thread))

/* The lock: NOBODY, the thread in the session, or DYING of the thread that ran a final one. */
static pid_t owner;

/* All of these belong to the owner. */
static bool is_final;
static sigjmp_buf *recovery;
static const int fault_signals[] = {SIGSEGV, SIGBUS};
#define FAULT_SIGNAL_COUNT (COUNT_OF(fault_signals))

struct call {
  session_step body;
  void *context;
};

/* The unwind directives lead from the new stack back to the old one. */
#if defined(__x86_64__)
#define SWITCH_AND_CALL                                                                            \
  "push %rbp\n.cfi_def_cfa_offset 16\n.cfi_offset %rbp, -16\n"                                     \
  "mov %rsp, %rbp\n.cfi_def_cfa_register %rbp\n"                                                   \
  "mov %rdx, %rsp\ncall *%rsi\n"                                                                   \
  "leave\n.cfi_def_cfa %rsp, 8\nret\n"
#elif defined(__aarch64__)
#define SWITCH_AND_CALL                                                                            \
  "stp x29, x30, [sp, -16]!\n.cfi_def_cfa_offset 16\n.cfi_offset x29, -16\n.cfi_offset x30, -8\n"  \
  "mov x29, sp\n.cfi_def_cfa_register x29\n"                                                       \
  "mov sp, x2\nblr x1\nmov sp, x29\n"                                                              \
  "ldp x29, x30, [sp], 16\n.cfi_def_cfa sp, 0\n.cfi_restore x29\n.cfi_restore x30\nret\n"
#endif

#ifdef SWITCH_AND_CALL
__attribute__((visibility("hidden"))) void palloc_call_on_stack(void *argument, session_step step,
                                                                void *top);
__asm__(".pushsection .text\n.p2align 4\n"
        ".globl palloc_call_on_stack\n.hidden palloc_call_on_stack\n"
        ".type palloc_call_on_stack, %function\npalloc_call_on_stack:\n"
        ".cfi_startproc\n" SWITCH_AND_CALL ".cfi_endproc\n"
        ".size palloc_call_on_stack, . - palloc_call_on_stack\n.popsection");

static _Alignas(4096) char stack[STACK_SIZE];

bool session_stack_has(uintptr_t address) { return address - (uintptr_t)stack < sizeof stack; }

static void call_on_report_stack(session_step step, void *argument) {
  palloc_call_on_stack(argument, step, stack + sizeof stack);
}
#else
/* Targets without checked code report only from free and exit, and stay on the caller's stack. */
static void call_on_report_stack(session_step step, void *argument) { step(argument); }

bool session_stack_has(uintptr_t address) {
  (void)address;
  return false;
}
#endif

/* After fork, the owner may be a thread of the parent. */
static bool is_gone(pid_t thread) { return os_syscall(SYS_tgkill, getpid(), thread, 0) == -ESRCH; }

static void lock(pid_t self) {
  for (unsigned final_naps = 0;; os_nap(NAP_NANOSECONDS)) {
    pid_t seen = load_relaxed(owner);
    bool available = seen == NOBODY || seen == DYING(self) || is_gone(seen < 0 ? -seen : seen) ||
                     (seen < 0 && ++final_naps > FINAL_PATIENCE_NAPS);
    if (available &&
        __atomic_compare_exchange_n(&owner, &seen, self, false, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      return;
  }
}

static bool session_is_mine(void) {
  pid_t seen = load_relaxed(owner);
  return seen != NOBODY && seen == os_thread_id();
}

void session_mark_final(void) { is_final = true; }

void session_escape(void) {
  if (session_is_mine() && recovery)
    siglongjmp(*recovery, 1);
}

/* Another thread's fault recurs until the session ends, and then meets its usual handler. */
static void on_fault(int signal) {
  (void)signal;
  session_escape();
  os_nap(NAP_NANOSECONDS);
}

bool session_try(session_step step, void *context) {
  sigjmp_buf here;
  sigjmp_buf *outer = recovery;
  if (sigsetjmp(here, 0)) {
    recovery = outer;
    trace_abandon();
    return false;
  }
  recovery = &here;
  step(context);
  recovery = outer;
  return true;
}

static void run_guarded(void *argument) {
  const struct call *call = argument;
  if (compiler_rt_write)
    text_log_through(compiler_rt_write);

  /* We may have come from the signal stack, where a second signal would land on live frames. */
  stack_t no_stack = {.ss_flags = SS_DISABLE};
  stack_t signal_stack;
  bool disabled = !sigaltstack(&no_stack, &signal_stack);

  struct sigaction guard = {.sa_handler = on_fault, .sa_flags = SA_NODEFER | SA_ONSTACK};
  struct sigaction previous[FAULT_SIGNAL_COUNT];
  sigset_t faults;
  sigemptyset(&faults);
  for (size_t i = 0; i < FAULT_SIGNAL_COUNT; i++) {
    __sigaction(fault_signals[i], &guard, &previous[i]);
    sigaddset(&faults, fault_signals[i]);
  }
  sigprocmask(SIG_UNBLOCK, &faults, NULL);

  int cancel_state;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
  session_try(call->body, call->context);
  symbolizer_stop();
  pthread_setcancelstate(cancel_state, NULL);

  for (size_t i = 0; i < FAULT_SIGNAL_COUNT; i++) {
    struct sigaction current;
    __sigaction(fault_signals[i], &previous[i], &current);
    if (current.sa_handler != on_fault) /* The program chose a new one in the meantime. */
      __sigaction(fault_signals[i], &current, NULL);
  }
  if (disabled)
    sigaltstack(&signal_stack, NULL);
}

void session_run(session_step body, void *context) {
  KEEP_ERRNO;
  if (session_is_mine()) {
    session_try(body, context);
    return;
  }
  sigset_t all;
  sigset_t previous;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &previous);
  pid_t self = os_thread_id();
  lock(self);
  is_final = false;
  recovery = NULL;

  struct call call = {body, context};
  call_on_report_stack(run_guarded, &call);

  /* A signal that came meanwhile must not forestall the abort: not SIGPIPE from a closed log, nor
   * one whose handler exits. From glibc 2.41 on, abort passes over a handler that is blocked. */
  if (is_final) {
    previous = all;
    sigdelset(&previous, SIGABRT);
  }
  store_release(owner, is_final ? DYING(self) : NOBODY);
  sigprocmask(SIG_SETMASK, &previous, NULL);
}
