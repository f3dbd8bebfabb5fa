/* Assembler macros for the stubs: the ways from checked code into the runtime. A stub changes no
 * register but its results and the flags, so the compiler need not treat it as a call.
 *
 * The stack may be unaligned. A stub takes its operands off the stack as it returns. Its leaf form
 * is for callers that have first stepped over their red zone, and undoes that too. */
#include "checks/slow_path/layout.h"

#include <cet.h>

/* `taken` is what the caller has taken of the stack for this call. */
.macro begin name, taken
	.globl \name
	.type \name, @function
	.p2align 6
\name:
	.cfi_startproc
	.cfi_def_cfa_offset 8 + \taken
	.cfi_offset %rip, -(8 + \taken)
	_CET_ENDBR
.endm

.macro return taken
	.if \taken
	ret $\taken
	.else
	ret
	.endif
.endm

.macro finish name
	.cfi_endproc
	.size \name, . - \name
.endm

.macro save operands:vararg
	.irp operand, \operands
	pushq \operand
	.cfi_adjust_cfa_offset 8
	.endr
.endm

.macro restore registers:vararg
	.irp register, \registers
	pop \register
	.cfi_adjust_cfa_offset -8
	.endr
.endm

/* Leaves the zone of the root in rax in a register, which is named with its low half. */
.macro find_zone zone, low_half, otherwise
	mov %rax, \zone
	shr $PALLOC_ZONE_SHIFT - ZONE_SIZE_SHIFT, \zone
	and $(PALLOC_ZONE_COUNT - 1) << ZONE_SIZE_SHIFT, \low_half
	add __palloc_zones_v1@GOTPCREL(%rip), \zone
	cmp ZONE_LIMIT(\zone), %rax
	jae \otherwise
.endm

/* Makes a frame in which C can be called: saves every scratch register but rax and rdx. */
.macro enter_c
	push %rbp
	.cfi_adjust_cfa_offset 8
	.cfi_rel_offset %rbp, 0
	mov %rsp, %rbp
	.cfi_def_cfa_register %rbp
	.irp register, rcx, rsi, rdi, r8, r9, r10, r11
	push %\register
	.endr
	and $-16, %rsp
.endm

.macro leave_c
	lea -7 * 8(%rbp), %rsp
	.irp register, r11, r10, r9, r8, rdi, rsi, rcx
	pop %\register
	.endr
	.cfi_def_cfa_register %rsp
	pop %rbp
	.cfi_adjust_cfa_offset -8
	.cfi_restore %rbp
.endm

	.section .note.GNU-stack, "", @progbits
	.text
