/* Decides on one access whose operands are on the stack, as sites_x86_64.S puts them there. */
#include "checks/slow_path/shadow_x86_64.inc"
#include "checks/slow_path/stubs_x86_64.inc"

/* The x87, SSE, AVX and AVX-512 state, and its size in XSAVE's standard format. */
#define VECTOR_STATE 0xe7
#define VECTOR_STATE_SIZE 2688
#define XSAVE_HEADER 512

/* That is too much for a small stack, so it goes there only if all the static areas are taken. */
#define VECTOR_AREA_COUNT 31

.macro load_operands
	mov 16(%rbp), %rdi
	mov 24(%rbp), %rsi
	mov 32(%rbp), %rdx
	mov 40(%rbp), %rcx
.endm

/* Leaves the bounds in rsi and rdi. */
.macro check_fully
	emms					/* C expects an empty x87 stack */
	load_operands
	mov 48(%rbp), %r8			/* the site: a return address and no function */
	xor %r9d, %r9d
	call palloc_check_fully
	mov %rax, %rsi
	mov %rdx, %rdi
.endm

/* Runs both stages of the slow path. On the stack are the root (pushed last), address, size, `how`
 * and the program's return address. Returns the bounds in rax and rdx. */
	.globl palloc_slow_path
	.hidden palloc_slow_path
	.type palloc_slow_path, @function
palloc_slow_path:
	.cfi_startproc
	enter_c
	load_operands
	call palloc_check_quickly
	test %rdx, %rdx
	jz .Lundecided
.Ldecided:
	.cfi_remember_state
	leave_c
	ret $WORDS(5)
	.cfi_restore_state

.Lundecided:
	mov 40(%rbp), %ecx
	and $PALLOC_KIND_MASK, %ecx
	cmp $PALLOC_PROBE, %ecx
	je .Ldecided
	sub $WORDS(2), %rsp			/* which area, and its address */
	xor %ecx, %ecx
	lea .Lvector_areas(%rip), %rsi
1:	lock btsl %ecx, .Lareas_taken(%rip)
	jnc 2f
	add $VECTOR_STATE_SIZE, %rsi
	inc %ecx
	cmp $VECTOR_AREA_COUNT, %ecx
	jb 1b
	sub $VECTOR_STATE_SIZE, %rsp
	and $-64, %rsp
	mov %rsp, %rsi
	sub $WORDS(2), %rsp
2:	mov %rcx, (%rsp)
	mov %rsi, 8(%rsp)
	cmpb $0, palloc_has_xsave(%rip)
	je .Lwithout_xsave
	.irp word, 0, 1, 2, 3, 4, 5, 6, 7
	movq $0, XSAVE_HEADER + WORDS(\word)(%rsi)
	.endr
	mov $VECTOR_STATE, %eax
	xor %edx, %edx
	xsave (%rsi)
	check_fully
	mov $VECTOR_STATE, %eax
	xor %edx, %edx
	mov 8(%rsp), %rcx
	xrstor (%rcx)
	jmp .Lrestored
.Lwithout_xsave:
	fxsave (%rsi)
	check_fully
	mov 8(%rsp), %rcx
	fxrstor (%rcx)
.Lrestored:
	mov (%rsp), %ecx
	lock btrl %ecx, .Lareas_taken(%rip)	/* a spare bit, if the stack was used */
	mov %rsi, %rax
	mov %rdi, %rdx
	jmp .Ldecided
	finish palloc_slow_path

/* For a failed filter. Takes the four operands of __palloc_check, the root pushed last, and always
 * has the leaf form. With `saved` at 0 it returns the bounds in rax and rdx. */
.macro filter_stub name, saved
begin \name, (WORDS(4) + PALLOC_RED_ZONE)
	.if \saved
	save %rax, %rdx
	.endif
	mov \saved + 8(%rsp), %rdx
	find_permitted_root 3f, (\saved + 32)(%rsp)
	mov %rcx, -8(%rsp)
	mov \saved + 16(%rsp), %rcx
	cmp %rax, %rcx
	jb 2f
	add \saved + 24(%rsp), %rcx
	jc 2f
	js 2f
	cmp (%rdx), %rcx
	jg 2f
	mov -8(%rsp), %rcx
1:	.cfi_remember_state
	.if \saved
	restore %rdx, %rax
	.endif
	return (WORDS(4) + PALLOC_RED_ZONE)
	.cfi_restore_state

2:	mov -8(%rsp), %rcx
3:	cmpq $PALLOC_HOW_MASK, \saved + 32(%rsp)	/* is the root a variable that the compiler knew? */
	ja 8f
	save %rcx
	mov \saved + 16(%rsp), %rax
	find_slot 5f
4:	mov \saved + 24(%rsp), %rcx
	cmp %rdx, %rcx
	jl 7f
	.ifeq \saved
	mov %rdx, -16(%rsp)
	mov %rax, -24(%rsp)
	.endif
	mov \saved + 32(%rsp), %rdx
	add %rcx, %rdx
	jc 7f
	pass_if_unpoisoned 6f
	jmp 7f
5:	call palloc_lookup_stub
	test %rdx, %rdx
	jnz 4b
	testb $PALLOC_ESCAPE, \saved + 40(%rsp)	/* Without bounds, it may be a stray to record. */
	jz 4b
	jmp 7f
6:	.ifeq \saved
	mov -16(%rsp), %rax
	mov -24(%rsp), %rdx
	sub $8, %rdx
	.endif
	.cfi_remember_state
	restore %rcx
	jmp 1b
	.cfi_restore_state

7:	restore %rcx
8:	pushq \saved(%rsp)
	.cfi_adjust_cfa_offset 8
	.rept 4
	pushq \saved + WORDS(5)(%rsp)
	.cfi_adjust_cfa_offset 8
	.endr
	call_slow_path
	jmp 1b
finish \name
.endm

	filter_stub __palloc_check_stub, WORDS(2)
	filter_stub __palloc_refresh_stub, 0

	/* Version 1 objects call the two directly. */
	alias palloc_check_stub, __palloc_check_stub
	alias palloc_refresh_stub, __palloc_refresh_stub

	.bss
	.p2align 6
.Lvector_areas:
	.zero VECTOR_AREA_COUNT * VECTOR_STATE_SIZE
.Lareas_taken:
	.zero 4
