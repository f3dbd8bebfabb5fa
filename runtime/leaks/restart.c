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

/* A thread may have made its call after the kernel was asked. On x86-64 the code usually tells
 * which: libc loads the number in the instruction before. */
static bool find_call_in_code(uintptr_t pc, struct waiting_call *call) {
#ifdef __x86_64__
  enum { MOVE_TO_EAX = 0xb8, CODE_SIZE = 7, PAGE = 4096, NUMBER_LIMIT = 512 };
  const unsigned char *code = (const unsigned char *)pc - CODE_SIZE;
  if (pc % PAGE < CODE_SIZE || code[0] != MOVE_TO_EAX || code[5] != 0x0f || code[6] != 0x05)
    return false;
  uint32_t number;
  memcpy(&number, code + 1, sizeof number);
  call->number = number;
  return number < NUMBER_LIMIT;
#else
  (void)pc;
  (void)call;
  return false;
#endif
}

bool restart_call(struct waiting_call call, void *context) {
  mcontext_t *registers = &((ucontext_t *)context)->uc_mcontext;
  if ((long)registers->RESULT != -EINTR)
    return true;
  uintptr_t pc = (uintptr_t)registers->PC;
  /* After a stop, a wait goes on as restart_syscall, whose state a handler's return destroys. */
  bool foreseen = pc == call.pc && (uintptr_t)registers->CONTEXT_SP == call.stack_pointer &&
                  call.number != SYS_restart_syscall;
  if (!foreseen && !find_call_in_code(pc, &call))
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
