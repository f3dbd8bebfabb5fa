/* Gives a fatal signal a report, and then lets the signal take its course. */
#include "os/options.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/compiler_rt.h"
#include "report/ending.h"
#include "report/frames.h"
#include "report/outline.h"
#include "report/report.h"
#include "report/session.h"
#include "stacks/threads.h"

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

static const char *const names[] = {[SIGSEGV] = "SEGV", [SIGBUS] = "BUS",   [SIGFPE] = "FPE",
                                    [SIGILL] = "ILL",   [SIGTRAP] = "TRAP", [SIGABRT] = "ABRT"};

static void write_report(void *argument) {
  const struct fault *fault = argument;
  ucontext_t *context = fault->context;
  uintptr_t pc = PC(context);
  uintptr_t sp = SP(context);
  bool sent = fault->info->si_code <= 0;
  int number = fault->info->si_signo;
  bool has_address =
      !sent && fault->info->si_code != SI_KERNEL && (number == SIGSEGV || number == SIGBUS);
  uintptr_t address = (uintptr_t)fault->info->si_addr;
  bool wild_jump = has_address && address == pc;
  bool overflow = has_address && !wild_jump &&
                  address - (sp - OVERFLOW_BELOW) < OVERFLOW_BELOW + OVERFLOW_ABOVE;
  const char *kind = overflow ? "stack-overflow" : names[number];

  ending_begin();
  /* The unwinder cannot start where there is no code, so show it the caller for a moment. */
  if (wild_jump)
    session_try(undo_call, context);
  uintptr_t top = (uintptr_t)PC(context) + 1;
  outline_begin(
      (struct report_facts){.kind = kind, .address = has_address ? address : 0, .pc = top});
  text_print("==%d==ERROR: %s: %s on ", (int)getpid(), outline_tool(), kind);
  if (options()->as_asan && !overflow) /* as AddressSanitizer words it */
    text_print("unknown address 0x%012zx", has_address ? (size_t)address : 0);
  else if (has_address)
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
  frames_print_current(top);
  PC(context) = pc;
  SP(context) = sp;
  frames_print_summary(kind);
  outline_end();
  ending_prepare();
}

static void on_fatal_signal(int number, siginfo_t *info, void *context) {
  KEEP_ERRNO;
  struct fault fault = {info, context};
  if (number != SIGABRT || !ending_has_begun())
    session_run(write_report, &fault);
  struct sigaction fatal = {.sa_handler = SIG_DFL};
  sigaction(number, &fatal, NULL);
  ending_exit_if_asked();
  /* The signal stays pending until we return, so a core file shows the faulting instruction. */
  raise(number);
}

/* UndefinedBehaviorSanitizer's runtime starts before any code of the executable, and takes the
 * signals that it would have left to AddressSanitizer. */
static bool is_placeholder(const struct sigaction *action) {
#ifdef PALLOC_SHARED_LIBRARY
  (void)action;
  return false;
#else
  extern const char __executable_start[], _etext[];
  const char *handler = (const char *)action->sa_sigaction;
  return options()->as_asan && compiler_rt_die && handler >= __executable_start && handler < _etext;
#endif
}

static bool watch(int number, bool wanted) {
  struct sigaction current;
  if (!(wanted || options()->as_asan) || sigaction(number, NULL, &current) != 0 ||
      (current.sa_handler != SIG_DFL && !is_placeholder(&current)))
    return false;
  struct sigaction action = {.sa_sigaction = on_fatal_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  if (!wanted)
    action = (struct sigaction){.sa_handler = SIG_DFL};
  return !sigaction(number, &action, NULL) && wanted;
}

void report_watch_signals(void) {
  if (!IS_FIRST_TIME())
    return;
  KEEP_ERRNO;
  const struct options *chosen = options();
  watch(SIGBUS, option_or(chosen->handle_sigbus, chosen->handle_segv));
  watch(SIGFPE, chosen->handle_sigfpe);
  watch(SIGILL, chosen->handle_sigill);
  watch(SIGTRAP, chosen->handle_sigtrap);
  watch(SIGABRT, chosen->handle_abort);
  if (watch(SIGSEGV, chosen->handle_segv))
    stacks_enable_signal_stacks();
}
