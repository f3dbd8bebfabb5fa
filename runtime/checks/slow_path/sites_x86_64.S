/* The stubs that checked code calls. checks/abi.h has their registers. Each passes the usual good
 * access by itself, and hands the rest over to check_x86_64.S. */
#include "checks/slow_path/stubs_x86_64.inc"

/* The parts of the operand that follows a call, from the return address in this register. */
#define TOO_LOW(site) 1 + PALLOC_SITE_TOO_LOW_SHIFT / 8(site)
#define SIZE(site) 1 + PALLOC_SITE_SIZE_SHIFT / 8(site)
#define HOW(site) 1 + PALLOC_SITE_HOW_SHIFT / 8(site)

.macro load_end_offset site, result
	movswq HOW(\site), \result
	sar $PALLOC_SITE_END_SHIFT - PALLOC_SITE_HOW_SHIFT, \result
.endm

.macro stash
	mov %rax, -8(%rsp)
	mov %rdx, -16(%rsp)
.endm

.macro unstash depth=0
	mov \depth - 8(%rsp), %rax
	mov \depth - 16(%rsp), %rdx
.endm

/* The stubs of check_x86_64.S pop their operands and a red zone. Our return address is its top. */
#define HANDED_OVER (PALLOC_RED_ZONE - 8 + WORDS(5))

.macro start_handing_over
	sub $PALLOC_RED_ZONE - 8, %rsp
	.cfi_adjust_cfa_offset PALLOC_RED_ZONE - 8
.endm

.macro push_return_address
	save HANDED_OVER-8(%rsp)
.endm

/* Checks the access at `address`, from the root in r11. Changes rdx, and ends with `unstash`. */
.macro hand_over address
	.cfi_remember_state
	start_handing_over
	mov PALLOC_RED_ZONE - 8(%rsp), %rdx
	movzbl HOW(%rdx), %edx
	and $PALLOC_HOW_MASK, %edx
	save %rdx
	mov PALLOC_RED_ZONE(%rsp), %rdx
	movzbl SIZE(%rdx), %edx
	save %rdx, \address, %r11
	push_return_address
	unstash HANDED_OVER
	jmp palloc_check_stub
	.cfi_restore_state
.endm

/* Leaves the entry of an address in edx, which may be that register. Changes rax. */
.macro load_entry address, without_table
	mov palloc_room_table(%rip), %rax
	test %rax, %rax
	jz \without_table
	mov \address, %rdx
	shl $64 - PALLOC_ROOM_ADDRESS_BITS, %rdx
	shr $64 - PALLOC_ROOM_ADDRESS_BITS + PALLOC_UNIT_SHIFT, %rdx
	movzbl (%rax, %rdx), %edx
.endm

/* Goes on if the entry of the root in r11 vouches for the access at r10. Changes rax and rdx. */
.macro require_room otherwise
	load_entry %r11, \otherwise
	lea -PALLOC_EXACT_ROOM * (PALLOC_UNIT - 1)(, %rdx, PALLOC_UNIT), %eax
	cmp %eax, %edx
	cmovl %eax, %edx
	mov %r11, %rax
	and $-PALLOC_UNIT, %rax
	add %rax, %rdx
	mov (%rsp), %rax
	movzbl SIZE(%rax), %eax
	sub %rax, %rdx				/* the highest address that passes */
	cmp %rdx, %r10
	jg \otherwise
	cmp %r11, %r10
	jl \otherwise
.endm

/* Paints the table around the address in rax. Changes rax and rdx, which are stashed. */
.macro repaint
	sub $WORDS(2), %rsp
	.cfi_adjust_cfa_offset WORDS(2)
	enter_c
	mov %rax, %rdi
	call palloc_repaint
	leave_c
	add $WORDS(2), %rsp
	.cfi_adjust_cfa_offset -WORDS(2)
.endm

/* Calls the lookup stub, and keeps three words below the stack pointer. */
.macro look_up_elsewhere
	sub $WORDS(3), %rsp
	.cfi_adjust_cfa_offset WORDS(3)
	call palloc_lookup_stub
	add $WORDS(3), %rsp
	.cfi_adjust_cfa_offset -WORDS(3)
.endm

.macro pass_all_fields
	xor %r11d, %r11d
	unstash
	ret
.endm

begin __palloc_field_stub, 0
	test %r11, %r11
	jz .Lhas_passed
	stash
	load_entry %r11, .Lwithout_table
	mov %r11d, %eax
	and $PALLOC_UNIT - 1, %eax
	sub %eax, %edx
	mov (%rsp), %rax
	movzbl TOO_LOW(%rax), %eax
	cmp %eax, %edx
	jle .Lnot_vouched_for
	pass_all_fields

.Lhas_passed:
	ret

	/* Every filter fails, so this has to be quick too. */
.Lwithout_table:
	mov %r11, -24(%rsp)
	mov %r11, %rax
	find_zone %r11, %r11d, .Lroot_in_no_slot
	mulq ZONE_RECIPROCAL(%r11)
	inc %rdx
	imul ZONE_SLOT_SIZE(%r11), %rdx
.Lhave_end_word:
	mov (%rsp), %rax
	movzbl TOO_LOW(%rax), %eax
	lea .Lroom_of_next_entry(%rip), %r11
	mov (%r11, %rax, 8), %rax
	add -24(%rsp), %rax
	cmp -8(%rdx), %rax
	jg .Lsome_may_fail
	pass_all_fields

.Lroot_in_no_slot:
	look_up_elsewhere
	mov %rax, %rdx
	jmp .Lhave_end_word

.Lsome_may_fail:
	mov -24(%rsp), %r11
.Lthis_field_alone:
	mov %rcx, -24(%rsp)
	mov %r11, %rax
	find_slot .Lno_slot
.Lhave_bounds:
	mov -8(%rax), %rcx
	sub %r11, %rcx				/* the room after the root */
	jo .Lout_of_bounds
	sub %r11, %rdx
	mov (%rsp), %rax
	movzbl SIZE(%rax), %eax
	add %rax, %rdx				/* the least offset of an access's end */
	mov (%rsp), %rax
	load_end_offset %rax, %rax
	cmp %rcx, %rax
	jg .Lout_of_bounds
	cmp %rdx, %rax
	jl .Lout_of_bounds
	mov -24(%rsp), %rcx
	unstash
	ret

.Lno_slot:
	look_up_elsewhere
	jmp .Lhave_bounds

.Lout_of_bounds:
	mov -24(%rsp), %rcx
	mov (%rsp), %rdx
	load_end_offset %rdx, %rax
	movzbl SIZE(%rdx), %edx
	sub %rdx, %rax
	add %r11, %rax
	hand_over %rax

	/* Painting is in vain if the entry is only a little too low, since it may be rounded down. */
.Lnot_vouched_for:
	cmp $PALLOC_FULL_ENTRY, %eax
	jne 1f
	mov (%rsp), %rdx
	load_end_offset %rdx, %rax
	movzbl SIZE(%rdx), %edx
	sub %rdx, %rax
	jns .Lthis_field_alone			/* too far for any entry */
	add %r11, %rax
	mov %rax, -24(%rsp)
	load_entry -24(%rsp), .Lthis_field_alone
	mov -24(%rsp), %rax
	test %edx, %edx
	jnz .Lthis_field_alone
	jmp .Lrepaint
1:	test %edx, %edx
	jle 2f
	add $PALLOC_UNIT, %edx
	cmp %eax, %edx
	jg .Lthis_field_alone
2:	mov %r11, %rax
.Lrepaint:
	repaint
	jmp .Lthis_field_alone
finish __palloc_field_stub

	.pushsection .rodata
	.p2align 3
.Lroom_of_next_entry:
	.set .Lentry, 1
	.rept PALLOC_FULL_ENTRY
	.if .Lentry <= PALLOC_EXACT_ROOM
	.quad .Lentry
	.else
	.quad PALLOC_EXACT_ROOM + (.Lentry - PALLOC_EXACT_ROOM) * PALLOC_UNIT
	.endif
	.set .Lentry, .Lentry + 1
	.endr
	.quad 1 << 62				/* more than any object has */
	.popsection

/* Goes on if the root in r11 is in a diverted slot, in a zone without variables, and the access at
 * r10 is to a painted part of it. An escape only has to stay in the object. Changes rax, rcx, rdx. */
.macro require_part_of_pool otherwise
	mov %r11, %rax
	find_slot \otherwise
	mov -8(%rax), %rax
	btc $63, %rax
	cmp %rax, %r10
	jg \otherwise
	cmp %rdx, %r10
	jl \otherwise
	shr $PALLOC_ZONE_SHIFT, %rdx
	lea palloc_variable_map(%rip), %rax
	cmpq $0, (%rax, %rdx, 8)
	jne \otherwise
	mov (%rsp), %rcx
	movzbl SIZE(%rcx), %ecx
	jrcxz .Lis_part\@
	load_entry %r10, \otherwise
	mov %r10d, %eax
	and $PALLOC_UNIT - 1, %eax
	add %eax, %ecx
	cmp %ecx, %edx
	jb \otherwise
.Lis_part\@:
.endm

begin __palloc_index_stub, 0
.Lindex_stub:
	stash
	require_room 1f
	unstash
	ret
1:	mov %rcx, -24(%rsp)
	require_part_of_pool 3f
	mov -24(%rsp), %rcx
	unstash
	ret
3:	mov -24(%rsp), %rcx
	mov (%rsp), %rax
	cmpb $0, TOO_LOW(%rax)
	je 2f
	load_entry %r11, 2f
	test %edx, %edx
	jnz 2f
	mov %r11, %rax
	repaint
2:	hand_over %r10
finish __palloc_index_stub

/* Keeps the bounds in rdx and rax at r11, and goes to `passed` if they hold the access. Changes rcx. */
.macro keep_and_try passed
	mov %rdx, (%r11)
	mov %rax, 8(%r11)
	cmp %rdx, %r10
	jl .Lfailed\@
	mov WORDS(4)(%rsp), %rcx
	movzbl SIZE(%rcx), %ecx
	add %r10, %rcx
	cmp -8(%rax), %rcx
	jle \passed
.Lfailed\@:
.endm

begin __palloc_refill_stub, 0
	save %rax, %rdx, %rcx, (%r11)
	mov (%rsp), %rax
	find_slot 3f
1:	keep_and_try 2f
	mov WORDS(4)(%rsp), %rcx
	testb $PALLOC_ESCAPE, HOW(%rcx)		/* or a probe */
	jnz 4f
	mov (%rsp), %rdx
	find_permitted_root 4f, HOW(%rcx)
	xchg %rax, %rdx
	add $8, %rax
	keep_and_try 2f
4:	.cfi_remember_state
	mov WORDS(4)(%rsp), %rcx
	movzbl HOW(%rcx), %ecx
	not %ecx
	test $PALLOC_KIND_MASK, %ecx		/* 0 for a probe */
	restore %r11, %rcx, %rdx, %rax
	jnz .Lindex_stub
	xor %r11d, %r11d
	ret
	.cfi_restore_state
2:	.cfi_remember_state
	restore %rcx, %rcx, %rdx, %rax
	ret
	.cfi_restore_state

3:	call palloc_lookup_stub
	test %rdx, %rdx				/* A step back without bounds may make a stray. */
	jnz 1b
	mov WORDS(4)(%rsp), %rcx
	testb $PALLOC_ESCAPE, HOW(%rcx)
	cmovnz (%rsp), %rdx
	jmp 1b
finish __palloc_refill_stub

/* A loop that ends early may fail its probe at each run. If that starts in the root's own object,
 * no other can hold it. */
begin __palloc_range_stub, 0
	stash
	btr $PALLOC_COUNTED_BIT, %rdx
	and $~PALLOC_BRIEF, %rdx
	cmp $PALLOC_ESCAPE, %rdx
	je 2f
	cmp $PALLOC_PROBE, %rdx
	ja 2f
	mov %rcx, -24(%rsp)
	mov %r11, %rax
	find_slot 4f
5:	cmp %rdx, %r10
	jl 1f
	mov -8(%rax), %rcx
	cmp %rcx, %r10
	jge 1f
	sub %r10, %rcx
	cmp %rcx, -8(%rsp)
	ja 3f
	mov -24(%rsp), %rcx
	xchg %rax, %rdx
	sub $8, %rdx
	ret

3:	mov -16(%rsp), %edx
	not %edx
	and $PALLOC_KIND_MASK, %edx		/* 0 for a probe */
	jnz 1f
	mov -24(%rsp), %rcx
	ret

4:	look_up_elsewhere
	jmp 5b

1:	mov -24(%rsp), %rcx
2:	unstash
	start_handing_over
	save %rdx, %rax, %r10, %r11
	push_return_address
	jmp palloc_refresh_stub
finish __palloc_range_stub

begin __palloc_quick_stub, 0
	mov %rax, -8(%rsp)
	find_zone %r11, %r11d, 2f
	mulq ZONE_RECIPROCAL(%r11)
	mov ZONE_SLOT_SIZE(%r11), %r11
	imul %r11, %rdx
	mov (%rsp), %rax
	movzbl SIZE(%rax), %eax
	add %r10, %rax
	cmp -8(%rdx, %r11), %rax
	jg 1f
	cmp %rdx, %r10
	jl 1f
	ret

1:	mov -8(%rsp), %r11
	mov %r11, %rdx
	mov (%rsp), %rax
	find_permitted_root 6f, HOW(%rax)
	cmp %rax, %r10
	jl 6f
	mov (%rsp), %rax
	movzbl SIZE(%rax), %eax
	add %r10, %rax
	cmp (%rdx), %rax
	jg 6f
	ret

6:	require_room 4f
	ret

2:	mov %rax, %r11
	require_room 3f
	ret

3:	mov %r11, %rax
	call palloc_lookup_stub
	test %rdx, %rdx				/* A step back without bounds may make a stray. */
	jnz 5f
	mov (%rsp), %rdx
	testb $PALLOC_ESCAPE, HOW(%rdx)
	mov $0, %edx
	cmovnz %r11, %rdx
5:	cmp %rdx, %r10
	jl 4f
	mov (%rsp), %rdx
	movzbl SIZE(%rdx), %edx
	add %r10, %rdx
	cmp -8(%rax), %rdx
	jg 4f
	ret

4:	hand_over %r10
finish __palloc_quick_stub

/* Takes and returns what the lookup stub does, for any root. It leaves r10 alone. */
begin __palloc_short_lookup, 0
	find_zone %r11, %r11d, palloc_lookup_stub
	mulq ZONE_RECIPROCAL(%r11)
	mov ZONE_SLOT_SIZE(%r11), %rax
	imul %rax, %rdx
	add %rdx, %rax
	ret
finish __palloc_short_lookup
