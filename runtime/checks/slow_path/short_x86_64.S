/* What an inline lookup and filter do, for code that is not worth their size. The caller gives up
 * rax, rdx, r10 and r11 and has no red zone, so these have nothing to save. */
#include "checks/slow_path/stubs_x86_64.inc"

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

/* Takes and returns what the lookup stub does, for any root. It leaves r10 alone. */
begin __palloc_short_lookup, 0
	find_zone %r11, %r11d, palloc_lookup_stub
	mulq ZONE_RECIPROCAL(%r11)
	mov ZONE_SLOT_SIZE(%r11), %rax
	imul %rax, %rdx
	add %rdx, %rax
	ret
finish __palloc_short_lookup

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
