/* The way in for a function that has no filter. A stub loads its number, and the rest saves the
 * arguments as a variadic function would, calls interposer_receive, and jumps where that says.
 * So the function sees its caller's own frame and return address. */
#include "checks/interposer/functions.h"

#define VECTORS (8 * INTEGER_REGISTERS)
#define OTHER (VECTORS + 8 * 16)

	.text
	.globl interposer_stubs
	.hidden interposer_stubs
	.type interposer_stubs, %function
	.balign STUB_SIZE
interposer_stubs:
	.cfi_startproc
	.set .Lnumber, 0
	.rept STUB_COUNT
#ifdef __x86_64__
	endbr64
	mov $.Lnumber, %r11d
	.byte 0xe9 /* a jump that no assembler shortens */
	.long .Lreceive - . - 4
	int3
#else
	hint 34 /* bti c */
	mov x17, .Lnumber
	b .Lreceive
	nop
#endif
	.set .Lnumber, .Lnumber + 1
	.endr

.Lreceive:
#ifdef __x86_64__
#define FRAME (OTHER + 8)
	/* Stacks are not always aligned as they should be, and the callee may not mind. */
	push %rbp
	.cfi_adjust_cfa_offset 8
	.cfi_offset %rbp, -16
	mov %rsp, %rbp
	.cfi_def_cfa_register %rbp
	sub $FRAME, %rsp
	and $-16, %rsp
	mov %rdi, 0(%rsp)
	mov %rsi, 8(%rsp)
	mov %rdx, 16(%rsp)
	mov %rcx, 24(%rsp)
	mov %r8, 32(%rsp)
	mov %r9, 40(%rsp)
	.irp n, 0, 1, 2, 3, 4, 5, 6, 7
	movaps %xmm\n, VECTORS + 16 * \n(%rsp)
	.endr
	mov %rax, OTHER(%rsp)
	mov %r11d, %edi
	mov %rsp, %rsi
	lea 16(%rbp), %rdx
	mov 8(%rbp), %rcx
	call interposer_receive
	mov %rax, %r11
	mov 0(%rsp), %rdi
	mov 8(%rsp), %rsi
	mov 16(%rsp), %rdx
	mov 24(%rsp), %rcx
	mov 32(%rsp), %r8
	mov 40(%rsp), %r9
	.irp n, 0, 1, 2, 3, 4, 5, 6, 7
	movaps VECTORS + 16 * \n(%rsp), %xmm\n
	.endr
	mov OTHER(%rsp), %rax
	leave
	.cfi_def_cfa %rsp, 8
	.cfi_restore %rbp
	jmp *%r11
#else
#define FRAME (16 + OTHER + 16)
	stp x29, x30, [sp, -FRAME]!
	.cfi_def_cfa_offset FRAME
	.cfi_offset x29, -FRAME
	.cfi_offset x30, -FRAME + 8
	mov x29, sp
	stp x0, x1, [sp, 16]
	stp x2, x3, [sp, 32]
	stp x4, x5, [sp, 48]
	stp x6, x7, [sp, 64]
	stp q0, q1, [sp, 16 + VECTORS]
	stp q2, q3, [sp, 16 + VECTORS + 32]
	stp q4, q5, [sp, 16 + VECTORS + 64]
	stp q6, q7, [sp, 16 + VECTORS + 96]
	str x8, [sp, 16 + OTHER]
	mov x0, x17
	add x1, sp, 16
	add x2, sp, FRAME
	mov x3, x30
	bl interposer_receive
	mov x17, x0
	ldp x0, x1, [sp, 16]
	ldp x2, x3, [sp, 32]
	ldp x4, x5, [sp, 48]
	ldp x6, x7, [sp, 64]
	ldp q0, q1, [sp, 16 + VECTORS]
	ldp q2, q3, [sp, 16 + VECTORS + 32]
	ldp q4, q5, [sp, 16 + VECTORS + 64]
	ldp q6, q7, [sp, 16 + VECTORS + 96]
	ldr x8, [sp, 16 + OTHER]
	ldp x29, x30, [sp], FRAME
	.cfi_def_cfa_offset 0
	.cfi_restore x29
	.cfi_restore x30
	br x17
#endif
	.cfi_endproc
	.size interposer_stubs, . - interposer_stubs

	.section .note.GNU-stack, "", %progbits
