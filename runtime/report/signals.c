/* Gives a fatal signal a report, and then lets the signal take its course. */
#include "report/signals.h"

#include "os/option_parser.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/compiler_rt.h"
#include "report/ending.h"
#include "report/frames.h"
#include "report/lineage.h"
#include "report/machine.h"
#include "report/outline.h"
#include "report/report.h"
#include "report/session.h"
#include "stacks/threads.h"

#include <unistd.h>

enum {
  /* A fault this near the stack pointer is a push, a probe or a store to a new frame. */
  OVERFLOW_BELOW = 4 << 10,
  OVERFLOW_ABOVE = 64 << 10,
  NULL_PAGE_SIZE = 4096,
  INSTRUCTION_BYTES = 16,
};

struct fault {
  const siginfo_t *info;
  ucontext_t *context;
  const char *kind;
  uintptr_t pc, address;
  bool is_access;   /* and not a signal that was sent */
  bool has_address; /* On x86-64 there is none for a pointer that cannot be one. */
  bool is_overflow;
};

static const char *const names[] = {[SIGSEGV] = "SEGV", [SIGBUS] = "BUS",   [SIGFPE] = "FPE",
                                    [SIGILL] = "ILL",   [SIGTRAP] = "TRAP", [SIGABRT] = "ABRT"};

static void print_headline(const struct fault *fault) {
  text_print("==%d==ERROR: Palloc: %s on ", (int)getpid(), fault->kind);
  if (fault->has_address)
    text_print("address %p", (void *)fault->address);
  else
    text_print("an unknown address");
  text_print(" at pc %p in thread %d\n", (void *)fault->pc, os_thread_id());
}

/* Tools that rank crashes read these lines, so the words are AddressSanitizer's. */
static void print_headline_as_asan(const struct fault *fault) {
  static const char *const accesses[] = {
      [FAULT_UNKNOWN] = "UNKNOWN", [FAULT_READ] = "READ", [FAULT_WRITE] = "WRITE"};
  int pid = (int)getpid();
  text_print("==%d==ERROR: AddressSanitizer: %s on %saddress", pid, fault->kind,
             fault->is_overflow ? "" : "unknown ");
  if (fault->has_address || !fault->is_access)
    text_print(" 0x%012zx", (size_t)(fault->has_address ? fault->address : 0));
  text_print(" (pc 0x%012zx bp 0x%012zx sp 0x%012zx T%d)\n", (size_t)fault->pc,
             (size_t)FP(fault->context), (size_t)SP(fault->context), os_thread_id());
  if (!fault->is_access || fault->is_overflow)
    return;
  if (fault->pc < NULL_PAGE_SIZE)
    text_print("==%d==Hint: pc points to the zero page.\n", pid);
  text_print("==%d==The signal is caused by a %s memory access.\n", pid,
             accesses[machine_fault_access(fault->context)]);
  if (!fault->has_address)
    text_print("==%d==Hint: this fault was caused by a dereference of a high value address, which "
               "is in one of the registers.\n",
               pid);
  else if (fault->address < NULL_PAGE_SIZE)
    text_print("==%d==Hint: address points to the zero page.\n", pid);
  else if (fault->address == fault->pc && fault->info->si_code == SEGV_ACCERR)
    text_print("==%d==Hint: PC is at a non-executable region. Maybe a wild jump?\n", pid);
}

static void print_instruction(void *pc) {
  for (size_t i = 0; i < INSTRUCTION_BYTES; i++)
    text_print(" %02x", ((const unsigned char *)pc)[i]);
}

static void print_machine_state(const struct fault *fault) {
  if (options()->dump_instruction_bytes) {
    text_print("==%d==First %d instruction bytes at pc:", (int)getpid(), INSTRUCTION_BYTES);
    text_print("%s\n", session_try(print_instruction, (void *)fault->pc) ? "" : " unaccessible");
  }
  if (options()->dump_registers && !fault->is_overflow) {
    text_print("==%d==Register values:\n", (int)getpid());
    machine_print_registers(fault->context);
  }
}

static void write_report(void *argument) {
  struct fault *fault = argument;
  ucontext_t *context = fault->context;
  uintptr_t pc = fault->pc = PC(context);
  uintptr_t sp = SP(context);
  uintptr_t address = fault->address = (uintptr_t)fault->info->si_addr;
  bool sent = fault->info->si_code <= 0;
  int number = fault->info->si_signo;
  fault->is_access = !sent && (number == SIGSEGV || number == SIGBUS);
  fault->has_address = fault->is_access && fault->info->si_code != SI_KERNEL;
  bool wild_jump = fault->has_address && address == pc;
  fault->is_overflow = fault->has_address && !wild_jump &&
                       address - (sp - OVERFLOW_BELOW) < OVERFLOW_BELOW + OVERFLOW_ABOVE;
  fault->kind = fault->is_overflow ? "stack-overflow" : names[number];

  ending_begin();
  /* The unwinder cannot start where there is no code, so show it the caller for a moment. */
  if (wild_jump)
    session_try(machine_undo_call, context);
  uintptr_t top = (uintptr_t)PC(context) + 1;
  outline_begin((struct report_facts){
      .kind = fault->kind, .address = fault->has_address ? address : 0, .pc = top});
  (options()->as_asan ? print_headline_as_asan : print_headline)(fault);
  if (sent)
    text_print("The signal was sent by process %d.\n", (int)fault->info->si_pid);
  else if (wild_jump)
    text_print("The program jumped to an address that holds no code.\n");
  else if (fault->has_address && address < NULL_PAGE_SIZE && !options()->as_asan)
    text_print("The address is in the zero page: a null pointer was used.\n");
  frames_print_current(top);
  PC(context) = pc;
  SP(context) = sp;
  print_machine_state(fault);
  lineage_print(&(uint32_t){(uint32_t)os_thread_id()}, 1);
  frames_print_summary(fault->kind);
  outline_end();
  ending_prepare();
}

static void on_fatal_signal(int number, siginfo_t *info, void *context) {
  KEEP_ERRNO;
  struct fault fault = {.info = info, .context = context};
  if (number != SIGABRT || !ending_has_begun())
    session_run(write_report, &fault);
  struct sigaction fatal = {.sa_handler = SIG_DFL};
  __sigaction(number, &fatal, NULL);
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

EXPORT bool __palloc_keeps_signal(int number) {
  const struct options *chosen = options();
  const void *const members[] = {
      [SIGSEGV] = &chosen->handle_segv,    [SIGBUS] = &chosen->handle_sigbus,
      [SIGFPE] = &chosen->handle_sigfpe,   [SIGILL] = &chosen->handle_sigill,
      [SIGTRAP] = &chosen->handle_sigtrap, [SIGABRT] = &chosen->handle_abort};
  return (size_t)number < COUNT_OF(members) && members[number] &&
         option_keeps_handler(members[number]);
}

static bool watch(int number, bool wanted) {
  struct sigaction current;
  if (!(wanted || options()->as_asan) || __sigaction(number, NULL, &current) != 0 ||
      (current.sa_handler != SIG_DFL && !is_placeholder(&current) &&
       !__palloc_keeps_signal(number)))
    return false;
  struct sigaction action = {.sa_sigaction = on_fatal_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  if (!wanted)
    action = (struct sigaction){.sa_handler = SIG_DFL};
  return !__sigaction(number, &action, NULL) && wanted;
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
  if (watch(SIGSEGV, chosen->handle_segv) && chosen->use_sigaltstack)
    stacks_enable_signal_stacks();
}
