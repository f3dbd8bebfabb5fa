/* What unpoisoned_run does, for the stubs. It serves what the room table does not vouch for. */
#include "checks/slow_path/layout.h"

/* An access that stays within such a block needs one leaf, and a short loop. */
#define SHORT_RUN_SHIFT 12

/* The access [rcx, rdx) is not below its base, and rax is just past its end word. Goes to `passed`
 * if that word is diverted but the access is in bounds and meets no poison. Changes rax and rdx. */
.macro pass_if_unpoisoned passed
	mov -8(%rax), %rax
	cmp $-1, %rax				/* palloc_no_end, diverted */
	je .Lin_bounds\@
	btc $63, %rax
	cmp %rax, %rdx
	ja .Ldeclined\@
	shr $56, %rax				/* Any other top byte is not diverted, or is dead. */
	jnz .Ldeclined\@
	cmpl $0, palloc_cookie_credit(%rip)	/* see cookies.h */
	jle .Lin_bounds\@
	decl palloc_cookie_credit(%rip)
	jle .Ldeclined\@
.Lin_bounds\@:
	mov %rcx, %rax
	xor %rdx, %rax
	shr $SHORT_RUN_SHIFT, %rax
	jnz .Ldeclined\@

	mov %rsi, -8(%rsp)
	mov %rcx, %rax
	shr $PALLOC_ZONE_SHIFT, %rax
	and $PALLOC_ZONE_COUNT - 1, %eax
	lea palloc_variable_map(%rip), %rsi
	cmpq $0, (%rsi, %rax, 8)
	jne .Lnear_variables\@
.Lfind_leaf\@:
	lea palloc_poison_map(%rip), %rsi
	mov (%rsi, %rax, 8), %rsi
	test %rsi, %rsi
	jz .Lclean\@
	mov %rcx, %rax
	shr $LEAF_SHIFT, %rax
	and $LEAVES_PER_ZONE - 1, %eax
	mov (%rsi, %rax, 8), %rsi
	test %rsi, %rsi
	jz .Lclean\@
	mov %ecx, %eax
	and $(1 << LEAF_SHIFT) - (1 << SHADOW_SHIFT), %eax
	and $(1 << LEAF_SHIFT) - 1, %edx
	sub %eax, %edx				/* the bytes from the unit's start */
	shr $SHADOW_SHIFT, %eax
.Lnext_unit\@:
	cmpb $0, (%rsi, %rax)
	jne .Lpartly_usable\@
	inc %eax
	sub $1 << SHADOW_SHIFT, %edx
	jg .Lnext_unit\@
.Lclean\@:
	mov -8(%rsp), %rsi
	jmp \passed

.Lnear_variables\@:				/* On a stack in the heap, they have the last word. */
	cmp palloc_heap_end(%rip), %rcx
	jae .Lfind_leaf\@
	cmp palloc_heap_start(%rip), %rcx
	jb .Lfind_leaf\@
	jmp .Lundecided\@

.Lpartly_usable\@:
	movzbl (%rsi, %rax), %eax
	and $(1 << SHADOW_SHIFT) - 1, %eax
	cmp %eax, %edx
	jle .Lclean\@
.Lundecided\@:
	mov -8(%rsp), %rsi
.Ldeclined\@:
.endm
