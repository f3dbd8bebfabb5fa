/* Looks up a root that is in no slot: find_variable and find_huge_slot, without their rare cases.
 *
 * Takes the root in rax. Returns the base in rdx, and in rax the address just past the end word.
 * Unlike find_variable it may return a variable that is gone, whose end word lets all pass. */
#include "checks/slow_path/stubs_x86_64.inc"

.macro lookup_stub name, skipped
begin \name, \skipped
	mov %rcx, -8(%rsp)
	mov %rax, %rdx
	shr $PALLOC_ZONE_SHIFT, %rdx
	and $PALLOC_ZONE_COUNT - 1, %edx
	lea palloc_variable_map(%rip), %rcx
	mov (%rcx, %rdx, 8), %rcx
	test %rcx, %rcx
	jz .Lno_variable\skipped
	mov %rax, %rdx
	shr $LEAF_SHIFT, %rdx
	and $LEAVES_PER_ZONE - 1, %edx
	mov (%rcx, %rdx, 8), %rcx		/* the leaf */
	test %rcx, %rcx
	jz .Lno_variable\skipped
	mov %eax, %edx
	shr $GRANULE_SHIFT, %edx
	movzwl %dx, %edx			/* the root's granule */
	cmpb $1, LEAF_NEAR(%rcx, %rdx)
	jne .Linterior\skipped
.Lfound\skipped:					/* rax is in the first granule, number rdx */
	lea LEAF_WORDS + 8(%rcx, %rdx, 8), %rcx
	mov %rax, %rdx
	and $-(1 << GRANULE_SHIFT), %rdx
	mov %rcx, %rax
	mov -8(%rsp), %rcx
	return \skipped

.Linterior\skipped:
	mov %rsi, -16(%rsp)
	movsbq LEAF_NEAR(%rcx, %rdx), %rsi
	test %rsi, %rsi
	jz .Lfar\skipped
	js .Lrare_case\skipped
	dec %rsi
	sub %rsi, %rdx
	jb .Lrare_case\skipped
.Lstep_back\skipped:					/* by rsi granules */
	shl $GRANULE_SHIFT, %rsi
	sub %rsi, %rax
	mov -16(%rsp), %rsi
	jmp .Lfound\skipped

.Lfar\skipped:
	mov %edx, %esi
	shr $BLOCK_SHIFT - GRANULE_SHIFT, %esi
	mov LEAF_FAR(%rcx, %rsi, 4), %esi
	test %esi, %esi
	jz .Lnot_far\skipped
	or $(1 << (BLOCK_SHIFT - GRANULE_SHIFT)) - 1, %edx
	inc %edx
	sub %rsi, %rdx
	jb .Lrare_case\skipped
	mov LEAF_WORDS(%rcx, %rdx, 8), %rsi
	or $(1 << GRANULE_SHIFT) - 1, %rsi
	cmp %rsi, %rax
	ja .Lnot_far\skipped				/* in the variable's last block, but beyond it */
	mov %eax, %esi
	shr $GRANULE_SHIFT, %esi
	movzwl %si, %esi
	sub %rdx, %rsi
	jmp .Lstep_back\skipped
.Lnot_far\skipped:
	mov -16(%rsp), %rsi

.Lno_variable\skipped:
	cmp palloc_heap_end(%rip), %rax
	jae .Lunbounded\skipped
	cmp palloc_heap_start(%rip), %rax
	jae .Lheap\skipped
.Lunbounded\skipped:
	xor %edx, %edx
	lea palloc_no_end + 8(%rip), %rax
	mov -8(%rsp), %rcx
	return \skipped

.Lheap\skipped:
	mov palloc2_huge_chunks(%rip), %rcx
	test %rcx, %rcx
	jz .Lask_c\skipped
	mov %rax, %rdx
	sub palloc_huge_start(%rip), %rdx
	jb .Lask_c\skipped
	shr $STUB_CHUNK_SHIFT, %rdx
	shl $STUB_CHUNK_SIZE_SHIFT, %rdx
	mov (%rcx, %rdx), %rdx
	test %rdx, %rdx
	jz .Lask_c\skipped
	mov %rdx, %rax
	sub palloc_huge_start(%rip), %rax
	shr $STUB_CHUNK_SHIFT, %rax
	shl $STUB_CHUNK_SIZE_SHIFT, %rax
	lea 16(%rcx, %rax), %rax
	mov -8(%rsp), %rcx
	return \skipped

.Lrare_case\skipped:
	mov -16(%rsp), %rsi
.Lask_c\skipped:
	mov -8(%rsp), %rcx
	enter_c
	mov %rax, %rdi
	call palloc_find_bounds
	xchg %rax, %rdx
	add $8, %rax
	leave_c
	return \skipped
finish \name
.endm

	lookup_stub __palloc_lookup_stub, 0
	lookup_stub __palloc_lookup_leaf_stub, PALLOC_RED_ZONE

	.globl palloc_lookup_stub
	.hidden palloc_lookup_stub
	.set palloc_lookup_stub, __palloc_lookup_stub
