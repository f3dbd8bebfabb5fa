/* Gives a fatal SIGSEGV or SIGBUS a report, and then lets the signal take its course. */
#include "os/options.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/ending.h"
#include "report/frames.h"
#include "report/report.h"
#include "report/session.h"
#include "report/signal_stack.h"

#include <errno.h>
#include <signal.h>
#include <ucontext.h>
#include <unistd.h>

enum {
  /* A fault this near the stack pointer is a push, a probe or a store to a new frame. */
  OVERFLOW_BELOW = 4 << 10,
  OVERFLOW_ABOVE = 64 << 10,
  NULL_PAGE_SIZE = 4096,
};

struct fault {
  const siginfo_t *info;
  ucontext_t *context;
};

#if defined(__x86_64__)
#define PC(context) ((context)->uc_mcontext.gregs[REG_RIP])
#define SP(context) ((context)->uc_mcontext.gregs[REG_RSP])

static void undo_call(void *argument) {
  ucontext_t *context = argument;
  PC(context) = *(const greg_t *)SP(context) - 1;
  SP(context) += sizeof(greg_t);
}
#elif defined(__aarch64__)
#define PC(context) ((context)->uc_mcontext.pc)
#define SP(context) ((context)->uc_mcontext.sp)

static void undo_call(void *argument) {
  enum { LINK_REGISTER = 30, INSTRUCTION_SIZE = 4 };
  ucontext_t *context = argument;
  PC(context) = context->uc_mcontext.regs[LINK_REGISTER] - INSTRUCTION_SIZE;
}
#endif

static void write_report(void *argument) {
  const struct fault *fault = argument;
  ucontext_t *context = fault->context;
  uintptr_t pc = PC(context);
  uintptr_t sp = SP(context);
  bool sent = fault->info->si_code <= 0;
  bool has_address = !sent && fault->info->si_code != SI_KERNEL;
  uintptr_t address = (uintptr_t)fault->info->si_addr;
  bool wild_jump = has_address && address == pc;
  bool overflow = has_address && !wild_jump &&
                  address - (sp - OVERFLOW_BELOW) < OVERFLOW_BELOW + OVERFLOW_ABOVE;
  const char *kind = overflow ? "stack-overflow" : fault->info->si_signo == SIGBUS ? "BUS" : "SEGV";

  text_print("==%d==ERROR: Palloc: %s on ", (int)getpid(), kind);
  if (has_address)
    text_print("address %p", (void *)address);
  else
    text_print("an unknown address");
  text_print(" at pc %p in thread %d\n", (void *)pc, os_thread_id());
  if (sent)
    text_print("The signal was sent by process %d.\n", (int)fault->info->si_pid);
  else if (wild_jump)
    text_print("The program jumped to an address that holds no code.\n");
  else if (has_address && address < NULL_PAGE_SIZE)
    text_print("The address is in the zero page: a null pointer was used.\n");

  /* The unwinder cannot start where there is no code, so show it the caller for a moment. */
  if (wild_jump)
    session_try(undo_call, context);
  frames_print_current((uintptr_t)PC(context) + 1);
  PC(context) = pc;
  SP(context) = sp;
  frames_print_summary(kind);
  ending_prepare();
}

static void on_fatal_signal(int number, siginfo_t *info, void *context) {
  int saved_errno = errno;
  struct fault fault = {info, context};
  session_run(write_report, &fault);
  ending_exit_if_asked();
  /* The signal stays pending until we return, so a core file shows the faulting instruction. */
  struct sigaction fatal = {.sa_handler = SIG_DFL};
  sigaction(number, &fatal, NULL);
  raise(number);
  errno = saved_errno;
}

static bool watch(int number) {
  struct sigaction current;
  if (sigaction(number, NULL, &current) != 0 || current.sa_handler != SIG_DFL)
    return false;
  struct sigaction action = {.sa_sigaction = on_fatal_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  return !sigaction(number, &action, NULL);
}

void report_watch_signals(void) {
  static bool done; /* relaxed atomic */
  if (!options()->handle_segv || __atomic_exchange_n(&done, true, __ATOMIC_RELAXED))
    return;
  int saved_errno = errno;
  watch(SIGBUS);
  if (watch(SIGSEGV))
    signal_stacks_enable();
  errno = saved_errno;
}
