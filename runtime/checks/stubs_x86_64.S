/* The ways from inline checks into the runtime. They change no register but their results and the
 * flags, so checked code need not treat them as calls.
 *
 * The caller has moved the stack pointer past its red zone and may have left it unaligned. Each
 * stub takes that and its operands off the stack as it returns. */
#include "checks/layout.h"

#include <cet.h>

/* The x87, SSE, AVX and AVX-512 state, and its size in XSAVE's standard format. */
#define VECTOR_STATE 0xe7
#define VECTOR_STATE_SIZE 2688
#define XSAVE_HEADER 512

#define CHECK_OPERANDS 32

.macro begin name, pushed
	.globl \name
	.type \name, @function
	.p2align 6
\name:
	.cfi_startproc
	.cfi_def_cfa_offset 8 + \pushed + PALLOC_RED_ZONE
	.cfi_offset %rip, -(8 + \pushed + PALLOC_RED_ZONE)
	_CET_ENDBR
.endm

.macro finish name
	.cfi_endproc
	.size \name, . - \name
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

	.text

/* Takes a root in rax. Returns its bounds: the base in rdx and in rax the address just past
 * the end word.
 * This is find_variable and find_huge_slot, without the rare cases. Unlike find_variable it may
 * return a variable that is gone, whose end word lets everything pass. */
begin __palloc_lookup_stub, 0
	mov %rcx, -8(%rsp)
	mov %rax, %rdx
	shr $PALLOC_ZONE_SHIFT, %rdx
	and $PALLOC_ZONE_COUNT - 1, %edx
	lea palloc_variable_map(%rip), %rcx
	mov (%rcx, %rdx, 8), %rcx
	test %rcx, %rcx
	jz .Lno_variable
	mov %rax, %rdx
	shr $LEAF_SHIFT, %rdx
	and $LEAVES_PER_ZONE - 1, %edx
	mov (%rcx, %rdx, 8), %rcx		/* the leaf */
	test %rcx, %rcx
	jz .Lno_variable
	mov %eax, %edx
	shr $GRANULE_SHIFT, %edx
	movzwl %dx, %edx			/* the root's granule */
	cmpb $1, LEAF_NEAR(%rcx, %rdx)
	jne .Linterior
.Lfound:					/* rax is in the first granule, number rdx */
	lea LEAF_WORDS + 8(%rcx, %rdx, 8), %rcx
	mov %rax, %rdx
	and $-(1 << GRANULE_SHIFT), %rdx
	mov %rcx, %rax
	mov -8(%rsp), %rcx
	ret $PALLOC_RED_ZONE

.Linterior:
	mov %rsi, -16(%rsp)
	movsbq LEAF_NEAR(%rcx, %rdx), %rsi
	test %rsi, %rsi
	jz .Lfar
	js .Lrare_case
	dec %rsi
	sub %rsi, %rdx
	jb .Lrare_case
.Lstep_back:					/* by rsi granules */
	shl $GRANULE_SHIFT, %rsi
	sub %rsi, %rax
	mov -16(%rsp), %rsi
	jmp .Lfound

.Lfar:
	mov %edx, %esi
	shr $BLOCK_SHIFT - GRANULE_SHIFT, %esi
	mov LEAF_FAR(%rcx, %rsi, 4), %esi
	test %esi, %esi
	jz .Lnot_far
	or $(1 << (BLOCK_SHIFT - GRANULE_SHIFT)) - 1, %edx
	inc %edx
	sub %rsi, %rdx
	jb .Lrare_case
	mov LEAF_WORDS(%rcx, %rdx, 8), %rsi
	or $(1 << GRANULE_SHIFT) - 1, %rsi
	cmp %rsi, %rax
	ja .Lnot_far				/* in the variable's last block, but beyond it */
	mov %eax, %esi
	shr $GRANULE_SHIFT, %esi
	movzwl %si, %esi
	sub %rdx, %rsi
	jmp .Lstep_back
.Lnot_far:
	mov -16(%rsp), %rsi

.Lno_variable:
	cmp palloc_heap_end(%rip), %rax
	jae .Lunbounded
	cmp palloc_heap_start(%rip), %rax
	jae .Lheap
.Lunbounded:
	xor %edx, %edx
	lea palloc_no_end + 8(%rip), %rax
	mov -8(%rsp), %rcx
	ret $PALLOC_RED_ZONE

.Lheap:
	mov palloc2_huge_chunks(%rip), %rcx
	test %rcx, %rcx
	jz .Lask_c
	mov %rax, %rdx
	sub palloc_huge_start(%rip), %rdx
	jb .Lask_c
	shr $STUB_CHUNK_SHIFT, %rdx
	shl $STUB_CHUNK_SIZE_SHIFT, %rdx
	mov (%rcx, %rdx), %rdx
	test %rdx, %rdx
	jz .Lask_c
	mov %rdx, %rax
	sub palloc_huge_start(%rip), %rax
	shr $STUB_CHUNK_SHIFT, %rax
	shl $STUB_CHUNK_SIZE_SHIFT, %rax
	lea 16(%rcx, %rax), %rax
	mov -8(%rsp), %rcx
	ret $PALLOC_RED_ZONE

.Lrare_case:
	mov -16(%rsp), %rsi
.Lask_c:
	mov -8(%rsp), %rcx
	enter_c
	mov %rax, %rdi
	call palloc_find_bounds
	xchg %rax, %rdx
	add $8, %rax
	leave_c
	ret $PALLOC_RED_ZONE
finish __palloc_lookup_stub

/* The operands of __palloc_check are on the stack, the root last pushed. `at` is the distance from
 * the stack pointer to the return address. Leaves the resulting bounds in rax and rdx. */
.macro check at
	/* A root that has been let through before? */
	mov \at + 8(%rsp), %rdx
	imul $NOTED_ROOT_MULTIPLIER, %edx, %eax
	shr $32 - NOTED_ROOT_BITS, %eax
	shl $NOTED_ROOT_SIZE_SHIFT, %eax
	add .Lnoted_roots(%rip), %rax
	cmp (%rax), %rdx
	jne 2f
	mov 16(%rax), %rdx			/* its end word */
	test %rdx, %rdx
	jz 2f
	mov 8(%rax), %rax			/* its base */
	mov %rcx, -8(%rsp)
	mov \at + 16(%rsp), %rcx
	cmp %rax, %rcx
	jb 1f
	add \at + 24(%rsp), %rcx
	jc 1f
	js 1f
	cmp (%rdx), %rcx
	jg 1f
	cmpq $PALLOC_HOW_MASK, \at + 32(%rsp)
	ja 1f
	mov -8(%rsp), %rcx
	.cfi_remember_state
	return \at
	.cfi_restore_state
1:	mov -8(%rsp), %rcx

2:	enter_c
	load_operands \at
	call palloc_check_quickly
	test %rdx, %rdx
	jz 4f
3:	.cfi_remember_state
	leave_c
	return \at
	.cfi_restore_state

4:	sub $VECTOR_STATE_SIZE, %rsp
	and $-64, %rsp
	cmpb $0, palloc_has_xsave(%rip)
	je 5f
	.irp word, 0, 1, 2, 3, 4, 5, 6, 7
	movq $0, XSAVE_HEADER + 8 * \word(%rsp)
	.endr
	mov $VECTOR_STATE, %eax
	xor %edx, %edx
	xsave (%rsp)
	check_fully \at
	mov $VECTOR_STATE, %eax
	xor %edx, %edx
	xrstor (%rsp)
	jmp 6f
5:	fxsave (%rsp)
	check_fully \at
	fxrstor (%rsp)
6:	mov %rsi, %rax
	mov %rdi, %rdx
	jmp 3b
.endm

.macro load_operands at
	mov \at + 16(%rbp), %rdi
	mov \at + 24(%rbp), %rsi
	mov \at + 32(%rbp), %rdx
	mov \at + 40(%rbp), %rcx
.endm

/* Leaves the bounds in rsi and rdi. */
.macro check_fully at
	emms					/* C expects an empty x87 stack */
	load_operands \at
	mov \at + 8(%rbp), %r8			/* the site: a return address and no function */
	xor %r9d, %r9d
	call palloc_check_fully
	mov %rax, %rsi
	mov %rdx, %rdi
.endm

.macro return at
	.if \at
	pop %rdx
	.cfi_adjust_cfa_offset -8
	pop %rax
	.cfi_adjust_cfa_offset -8
	.endif
	ret $CHECK_OPERANDS + PALLOC_RED_ZONE
.endm

begin __palloc_refresh_stub, CHECK_OPERANDS
	check 0
finish __palloc_refresh_stub

/* The same, for callers that have no use for the bounds. */
begin __palloc_check_stub, CHECK_OPERANDS
	push %rax
	.cfi_adjust_cfa_offset 8
	push %rdx
	.cfi_adjust_cfa_offset 8
	check 16
finish __palloc_check_stub

	.section .data.rel.ro, "aw"
	.p2align 3
.Lnoted_roots:
	.quad palloc_noted_roots

	.section .note.GNU-stack, "", @progbits
