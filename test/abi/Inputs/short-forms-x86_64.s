# Frozen output of palloc-cc -Os -fPIC. It stands for users' stored objects: never regenerate it.
	.text
	.globl	field
	.type	field,@function
field:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	movq	%rdi, %rax
	pushq	$1572896
	callq	*__palloc_short_field@GOTPCREL(%rip)
	movl	20(%rdi), %eax
	popq	%rcx
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end0:
	.size	field, .Lfunc_end0-field
	.cfi_endproc
	.globl	element
	.type	element,@function
element:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	movq	%rdi, %rax
	leaq	(%rdi,%rsi,4), %rcx
	movq	%rcx, %r10
	pushq	$33
	callq	*__palloc_short_access@GOTPCREL(%rip)
	movl	$1, (%rcx)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end1:
	.size	element, .Lfunc_end1-element
	.cfi_endproc
	.globl	two_elements
	.type	two_elements,@function
two_elements:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	movq	%rdx, %rcx
	leaq	(%rdi,%rsi,4), %r8
	movq	%rdi, %rax
	callq	*__palloc_short_lookup@GOTPCREL(%rip)
	leaq	(%rdi,%rsi,4), %rsi
	addq	$4, %rsi
	cmpq	-8(%rax), %rsi
	jg	.LBB2_6
	cmpq	%rdx, %r8
	jl	.LBB2_6
.LBB2_2:
	movl	(%r8), %esi
	leaq	(%rdi,%rcx,4), %r8
	leaq	(%rdi,%rcx,4), %rcx
	addq	$4, %rcx
	cmpq	-8(%rax), %rcx
	jg	.LBB2_4
	cmpq	%rdx, %r8
	jl	.LBB2_4
.LBB2_5:
	addl	(%r8), %esi
	movl	%esi, %eax
	popq	%rcx
	.cfi_def_cfa_offset 8
	retq
.LBB2_6:
	.cfi_def_cfa_offset 16
	addq	$-128, %rsp
	pushq	$32
	pushq	%r8
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	jmp	.LBB2_2
.LBB2_4:
	addq	$-128, %rsp
	pushq	$32
	pushq	%r8
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	jmp	.LBB2_5
.Lfunc_end2:
	.size	two_elements, .Lfunc_end2-two_elements
	.cfi_endproc
	.globl	rewind_all
	.type	rewind_all,@function
rewind_all:
	.cfi_startproc
	testq	%rsi, %rsi
	jle	.LBB3_9
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%rbx
	.cfi_def_cfa_offset 32
	.cfi_offset %rbx, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rdx, %rcx
	negq	%rcx
	movq	%rdi, %rax
	callq	*__palloc_short_lookup@GOTPCREL(%rip)
	movq	%rax, %r8
	leaq	8(%rdi), %r10
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	__palloc_base_slack@GOTPCREL(%rip), %rbx
	movq	%rdi, %r14
.LBB3_2:
	cmpq	-8(%r8), %r10
	jg	.LBB3_11
.LBB3_3:
	movq	(%r14), %r9
	movq	%r9, %r15
	shrq	$32, %r15
	andl	$65504, %r15d
	movq	%r9, %rax
	mulq	8(%r11,%r15)
	cmpq	(%r11,%r15), %r9
	jae	.LBB3_12
	movq	16(%r11,%r15), %rax
	imulq	%rax, %rdx
	addq	%rdx, %rax
.LBB3_5:
	leaq	(%r9,%rcx,4), %r15
	cmpq	-8(%rax), %r15
	movq	(%rbx), %rax
	jg	.LBB3_10
	addq	%r15, %rax
	decq	%rax
	cmpq	%rdx, %rax
	jl	.LBB3_10
.LBB3_7:
	movq	%r15, (%r14)
	addq	$8, %r14
	addq	$8, %r10
	decq	%rsi
	jne	.LBB3_2
	jmp	.LBB3_8
.LBB3_12:
	movq	%r9, %rax
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	jmp	.LBB3_5
.LBB3_11:
	addq	$-128, %rsp
	pushq	$0
	pushq	$8
	pushq	%r14
	pushq	%rdi
	callq	*__palloc_check_stub@GOTPCREL(%rip)
	jmp	.LBB3_3
.LBB3_10:
	leaq	-1(%r15), %rax
	addq	$-128, %rsp
	pushq	$2
	pushq	$1
	pushq	%rax
	pushq	%r9
	callq	*__palloc_check_stub@GOTPCREL(%rip)
	jmp	.LBB3_7
.LBB3_8:
	popq	%rbx
	.cfi_def_cfa_offset 24
	popq	%r14
	.cfi_def_cfa_offset 16
	popq	%r15
	.cfi_def_cfa_offset 8
	.cfi_restore %rbx
	.cfi_restore %r14
	.cfi_restore %r15
.LBB3_9:
	retq
.Lfunc_end3:
	.size	rewind_all, .Lfunc_end3-rewind_all
	.cfi_endproc
	.section	.text.palloc.module_ctor,"axR",@progbits
	.p2align	4, 0x90
	.type	palloc.module_ctor,@function
palloc.module_ctor:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_checked_code_needs_libpalloc2_v1@GOTPCREL(%rip)
	movl	$1, %edi
	callq	*__palloc_announce_level@GOTPCREL(%rip)
	xorl	%edi, %edi
	xorl	%esi, %esi
	callq	*__palloc_start_variables@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end4:
	.size	palloc.module_ctor, .Lfunc_end4-palloc.module_ctor
	.cfi_endproc
	.type	.Lpalloc.globals,@object
	.section	.rodata,"a",@progbits
	.p2align	3, 0x0
.Lpalloc.globals:
	.size	.Lpalloc.globals, 0
	.section	.init_array.1,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.module_ctor
	.section	".note.GNU-stack","",@progbits
