/* Assembler macros for the stubs: the ways from checked code into the runtime. A stub changes no
 * register but its results and the flags, so the compiler need not treat it as a call.
 *
 * The stack may be unaligned. A stub with operands on the stack takes them off as it returns. Its
 * leaf form is for callers that have first stepped over their red zone, and undoes that too. */
#include "checks/slow_path/layout.h"

#include <cet.h>

#define WORDS(n) (8 * (n))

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

/* A second name for a stub, by which the runtime reaches it without the PLT. */
.macro alias name, stub
	.globl \name
	.hidden \name
	.set \name, \stub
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

.macro call_slow_path
	call palloc_slow_path
	.cfi_adjust_cfa_offset -WORDS(5)
.endm

/* Has the root in rdx been let through before? If so, leaves the base of the object that it reached
 * in rax, and the end word's address in rdx. That settles no escape, since the root may be a view of
 * several objects, which must all hear of it. */
.macro find_permitted_root otherwise, how
	movzbl \how, %eax
	and $PALLOC_KIND_MASK, %eax
	cmp $PALLOC_ESCAPE, %eax
	je \otherwise
	imul $PERMITTED_ROOT_MULTIPLIER, %edx, %eax
	shr $32 - PERMITTED_ROOT_BITS, %eax
	shl $PERMITTED_ROOT_SIZE_SHIFT, %eax
	add palloc_permitted_roots@GOTPCREL(%rip), %rax
	cmp (%rax), %rdx
	jne \otherwise
	mov 16(%rax), %rdx
	test %rdx, %rdx
	jz \otherwise
	mov 8(%rax), %rax
.endm

/* Takes a root in rax, and leaves what the lookup stub would if it is in a slot. Changes rcx. */
.macro find_slot otherwise
	find_zone %rcx, %ecx, \otherwise
	mulq ZONE_RECIPROCAL(%rcx)
	mov ZONE_SLOT_SIZE(%rcx), %rax
	imul %rax, %rdx
	add %rdx, %rax
.endm

	.section .note.GNU-stack, "", @progbits
	.text
