/* What the processor's state says about a fault. For use in a session. */
#ifndef PALLOC_REPORT_MACHINE_H
#define PALLOC_REPORT_MACHINE_H

#include "os/basics.h"

#include <ucontext.h>

#if defined(__x86_64__)
#define PC(context) ((context)->uc_mcontext.gregs[REG_RIP])
#define SP(context) ((context)->uc_mcontext.gregs[REG_RSP])
#define FP(context) ((context)->uc_mcontext.gregs[REG_RBP])
#elif defined(__aarch64__)
#define PC(context) ((context)->uc_mcontext.pc)
#define SP(context) ((context)->uc_mcontext.sp)
#define FP(context) ((context)->uc_mcontext.regs[29])
#endif

enum fault_access { FAULT_UNKNOWN, FAULT_READ, FAULT_WRITE };

enum fault_access machine_fault_access(const ucontext_t *context);

/* After a jump to where there is no code, moves the context back to the call. It may fault. */
void machine_undo_call(void *context);

void machine_print_registers(const ucontext_t *context);

#endif
