/* The stubs that version 1 objects push their operands for. */
#include "checks/slow_path/shadow_x86_64.inc"
#include "checks/slow_path/stubs_x86_64.inc"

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

	alias palloc_access_stub, __palloc_access_stub

/* The short forms' callers give up rax, rdx, r10 and r11, and have no red zone. */
#undef PACKED
#define PACKED 8(%rsp)
#define PACKED_OFFSET 8 + PALLOC_PACKED_OFFSET_SHIFT / 8(%rsp)

/* Becomes a call of the access stub, from the same site and with the same packed operand. */
.macro hand_over root, address
	pop %r11
	.cfi_adjust_cfa_offset -8
	.cfi_register %rip, %r11
	save \address, \root, %r11
	.cfi_rel_offset %rip, 0
	jmp palloc_access_stub
.endm

/* Checks an access that does not start below the root in rax. The packed operand's offset is that
 * of the access's end. */
begin __palloc_short_field, 8
	movzwl PACKED_OFFSET, %r10d
	add %rax, %r10
	find_zone %r11, %r11d, 2f
	mulq ZONE_RECIPROCAL(%r11)
	inc %rdx
	imul ZONE_SLOT_SIZE(%r11), %rdx
	cmp -8(%rdx), %r10
	jg 3f
	ret $8

2:	call palloc_lookup_stub
	cmp -8(%rax), %r10
	jg 3f
	ret $8

3:	movzwl PACKED_OFFSET, %eax
	sub %rax, %r10
	movzwl PACKED, %eax
	shr $PALLOC_PACKED_SIZE_SHIFT, %eax
	mov %r10, %rdx
	sub %rax, %rdx
	hand_over %r10, %rdx
finish __palloc_short_field

/* Checks an access at r10 from the root in rax. The packed operand has no offset. */
begin __palloc_short_access, 8
	mov %rax, -8(%rsp)
	find_zone %r11, %r11d, 2f
	mulq ZONE_RECIPROCAL(%r11)
	mov ZONE_SLOT_SIZE(%r11), %r11
	imul %r11, %rdx
	mov PACKED, %rax
	shr $PALLOC_PACKED_SIZE_SHIFT, %eax
	add %r10, %rax
	cmp -8(%rdx, %r11), %rax
	jg 4f
	cmp %rdx, %r10
	jl 4f
	ret $8

2:	mov %rax, %r11
	call palloc_lookup_stub
	cmp %rdx, %r10
	jl 3f
	mov PACKED, %rdx
	shr $PALLOC_PACKED_SIZE_SHIFT, %edx
	add %r10, %rdx
	cmp -8(%rax), %rdx
	jg 3f
	ret $8

3:	mov %r11, -8(%rsp)
4:	mov -8(%rsp), %rax
	hand_over %rax, %r10
finish __palloc_short_access
