/* The stubs that check one access. */
#include "checks/slow_path/shadow_x86_64.inc"
#include "checks/slow_path/stubs_x86_64.inc"

/* The x87, SSE, AVX and AVX-512 state, and its size in XSAVE's standard format. */
#define VECTOR_STATE 0xe7
#define VECTOR_STATE_SIZE 2688
#define XSAVE_HEADER 512

/* That is too much for a small stack, so it goes there only if all the static areas are taken. */
#define VECTOR_AREA_COUNT 31

#define WORDS(n) (8 * (n))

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
	.type slow_path, @function
slow_path:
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
	finish slow_path

.macro call_slow_path
	call slow_path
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
	add .Lpermitted_roots(%rip), %rax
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

/* A whole check, lookup and filter included, in the fewest bytes of the caller's. Takes the root
 * (pushed last), an address and a packed operand. */
#define RETURN_ADDRESS WORDS(3)
#define ROOT WORDS(4)
#define ADDRESS WORDS(5)
#define PACKED WORDS(6)

.macro access_stub name, skipped
begin \name, (WORDS(3) + \skipped)
	save %rax, %rdx, %rcx
	mov ROOT(%rsp), %rax
	find_slot 3f
1:	mov PACKED(%rsp), %rcx			/* Whole words come fastest from a recent push. */
	sar $PALLOC_PACKED_OFFSET_SHIFT, %rcx
	add ADDRESS(%rsp), %rcx
	cmp %rdx, %rcx
	jl 4f
	mov PACKED(%rsp), %rdx
	movzwl %dx, %edx
	shr $PALLOC_PACKED_SIZE_SHIFT, %edx
	add %rcx, %rdx
	cmp -8(%rax), %rdx
	jg 6f
2:	.cfi_remember_state
	restore %rcx, %rdx, %rax
	return (WORDS(3) + \skipped)
	.cfi_restore_state

3:	call palloc_lookup_stub
	jmp 1b

6:	pass_if_unpoisoned 2b
4:	mov ROOT(%rsp), %rdx
	find_permitted_root 5f, PACKED(%rsp)
	cmp %rax, %rcx
	jl 5f
	movzwl PACKED(%rsp), %eax
	shr $PALLOC_PACKED_SIZE_SHIFT, %eax
	add %rcx, %rax
	jo 5f
	cmp (%rdx), %rax
	jle 2b

5:	movzwl PACKED(%rsp), %edx
	mov %edx, %eax
	and $PALLOC_HOW_MASK, %eax
	shr $PALLOC_PACKED_SIZE_SHIFT, %edx
	pushq RETURN_ADDRESS(%rsp)
	.cfi_adjust_cfa_offset 8
	save %rax, %rdx, %rcx
	pushq ROOT + WORDS(4)(%rsp)
	.cfi_adjust_cfa_offset 8
	call_slow_path
	jmp 2b
finish \name
.endm

	access_stub __palloc_access_stub, 0
	access_stub __palloc_access_leaf_stub, PALLOC_RED_ZONE

	.globl palloc_access_stub
	.hidden palloc_access_stub
	.set palloc_access_stub, __palloc_access_stub

	.section .data.rel.ro, "aw"
	.p2align 3
.Lpermitted_roots:
	.quad palloc_permitted_roots

	.bss
	.p2align 6
.Lvector_areas:
	.zero VECTOR_AREA_COUNT * VECTOR_STATE_SIZE
.Lareas_taken:
	.zero 4
