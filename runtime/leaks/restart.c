/* Winds a signal's context back to the instruction that made the call. */
#include "leaks/restart.h"

#include <signal.h>
#include <string.h>
#include <sys/syscall.h>
#include <ucontext.h>

#if defined(__x86_64__)
#define RESULT gregs[REG_RAX]
#define PC gregs[REG_RIP]
#define REPLACED_INPUT number
#define INSTRUCTION_SIZE 2
#elif defined(__i386__)
#define RESULT gregs[REG_EAX]
#define PC gregs[REG_EIP]
#define REPLACED_INPUT number
#define INSTRUCTION_SIZE 2
#elif defined(__aarch64__)
#define RESULT regs[0]
#define PC pc
#define REPLACED_INPUT first_argument
#define INSTRUCTION_SIZE 4
#endif

#ifdef RESULT
/* Such a signal is delivered as soon as our handler returns, and the EINTR is then its due. */
static bool program_has_signal_coming(const ucontext_t *context) {
  sigset_t pending;
  sigpending(&pending);
  for (int number = 1; number < NSIG; number++)
    if (sigismember(&pending, number) == 1 && sigismember(&context->uc_sigmask, number) == 0) {
      struct sigaction action;
      if (!sigaction(number, NULL, &action) && action.sa_handler != SIG_DFL &&
          action.sa_handler != SIG_IGN)
        return true;
    }
  return false;
}

#ifdef __x86_64__
static bool starts_with(const unsigned char *code, const char *bytes) {
  while (*bytes && *code == (unsigned char)*bytes)
    code++, bytes++;
  return !*bytes;
}

/* From glibc 2.41 on, every call that can be cancelled goes through one routine, which keeps no
 * copy of the number. Its caller has it as a stack argument, right above its own return address,
 * and loads it from there shortly before the call. */
static uintptr_t number_of_cancellable_call(const uintptr_t *stack) {
  enum { LOAD_SIZE = 5, SEARCHED = 40, LIBC_SIZE = 4 << 20 };
  const unsigned char *caller = (const unsigned char *)stack[0];
  for (const unsigned char *code = caller - LOAD_SIZE; code > caller - SEARCHED; code--)
    if (starts_with(code, "\x48\x8b\x74\x24")) { /* mov N(%rsp), %rsi */
      const uintptr_t *argument = stack + 1 + code[4] / sizeof *stack;
      if (argument[-1] - stack[0] + LIBC_SIZE < 2 * LIBC_SIZE)
        return *argument;
    }
  return UINTPTR_MAX;
}

/* A thread may have made its call after the kernel was asked. On x86-64 the code usually tells
 * which: libc loads the number in the instruction before. */
static bool find_call_in_code(uintptr_t pc, const uintptr_t *stack, struct waiting_call *call) {
  enum { CODE_SIZE = 7, PAGE = 4096, NUMBER_LIMIT = 512 };
  const unsigned char *code = (const unsigned char *)pc - CODE_SIZE;
  if (pc % PAGE < CODE_SIZE || !starts_with(code + 5, "\x0f\x05")) /* syscall */
    return false;
  uintptr_t number = UINTPTR_MAX;
  if (starts_with(code, "\xb8")) { /* mov $N, %eax */
    uint32_t constant;
    memcpy(&constant, code + 1, sizeof constant);
    number = constant;
  } else if (starts_with(code, "\x48\x8b\x44\x24") && code[4] <= INT8_MAX) { /* mov N(%rsp), %rax */
    memcpy(&number, (const char *)stack + code[4], sizeof number);
  } else if (starts_with(code, "\x4c\x89\x5c\x24\x08\x0f\x05\xc3")) { /* __syscall_cancel_arch */
    number = number_of_cancellable_call(stack);
  }
  call->number = number;
  return number < NUMBER_LIMIT;
}
#else
static bool find_call_in_code(uintptr_t pc, const uintptr_t *stack, struct waiting_call *call) {
  (void)pc;
  (void)stack;
  (void)call;
  return false;
}
#endif

bool restart_call(struct waiting_call call, void *context) {
  mcontext_t *registers = &((ucontext_t *)context)->uc_mcontext;
  if ((long)registers->RESULT != -EINTR)
    return true;
  uintptr_t pc = (uintptr_t)registers->PC;
  /* After a stop, a wait goes on as restart_syscall, whose state a handler's return destroys. */
  bool foreseen = pc == call.pc && (uintptr_t)registers->CONTEXT_SP == call.stack_pointer &&
                  call.number != SYS_restart_syscall;
  if (!foreseen && !find_call_in_code(pc, (const uintptr_t *)registers->CONTEXT_SP, &call))
    return false;
  KEEP_ERRNO;
  if (!program_has_signal_coming(context)) {
    registers->RESULT = (__typeof__(registers->RESULT))call.REPLACED_INPUT;
    registers->PC -= INSTRUCTION_SIZE;
  }
  return true;
}
#else
bool restart_call(struct waiting_call call, void *context) {
  (void)call;
  (void)context;
  return true;
}
#endif
