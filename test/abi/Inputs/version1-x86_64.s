	.text
	.file	"version1.c"
	.globl	store
	.p2align	4, 0x90
	.type	store,@function
store:
	.cfi_startproc
	movq	%rdi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r8
	movq	%rdi, %rax
	mulq	8(%r8,%rcx)
	addq	%rdi, %rsi
	cmpq	(%r8,%rcx), %rdi
	jae	.LBB0_6
	movq	%rdx, %rax
	movq	16(%r8,%rcx), %rcx
	incq	%rax
	imulq	%rcx, %rax
	movq	%rax, %rdx
	subq	%rcx, %rdx
	cmpq	-8(%rax), %rsi
	jge	.LBB0_4
.LBB0_3:
	cmpq	%rdx, %rsi
	jl	.LBB0_4
	movb	$1, (%rsi)
	retq
.LBB0_6:
	movq	%rdi, %rax
	#APP
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	cmpq	-8(%rax), %rsi
	jl	.LBB0_3
.LBB0_4:
	#APP
	addq	$-128, %rsp
	pushq	$9
	pushq	%rsi
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	movb	$1, (%rsi)
	retq
.Lfunc_end0:
	.size	store, .Lfunc_end0-store
	.cfi_endproc

	.globl	store_and_call
	.p2align	4, 0x90
	.type	store_and_call,@function
store_and_call:
	.cfi_startproc
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%r12
	.cfi_def_cfa_offset 32
	pushq	%rbx
	.cfi_def_cfa_offset 40
	subq	$40, %rsp
	.cfi_def_cfa_offset 80
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rdx, %r8
	movq	%rsi, %rbx
	movq	%rdi, %r14
	movq	%rdi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %rsi
	movq	%rdi, %rax
	mulq	8(%rsi,%rcx)
	addq	%rdi, %rbx
	cmpq	(%rsi,%rcx), %rdi
	jae	.LBB1_11
	movq	%rdx, %r15
	movq	16(%rsi,%rcx), %rax
	incq	%r15
	imulq	%rax, %r15
	movq	%r15, %r12
	subq	%rax, %r12
	cmpq	-8(%r15), %rbx
	jge	.LBB1_10
.LBB1_3:
	cmpq	%r12, %rbx
	jl	.LBB1_10
.LBB1_4:
	movb	$1, (%rbx)
	movl	%r8d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB1_8
.LBB1_5:
	movq	%r14, %rdi
	xorl	%esi, %esi
	callq	*%r8
	cmpq	-8(%r15), %rbx
	jge	.LBB1_9
	cmpq	%r12, %rbx
	jl	.LBB1_9
.LBB1_7:
	movb	$2, (%rbx)
	addq	$40, %rsp
	.cfi_def_cfa_offset 40
	popq	%rbx
	.cfi_def_cfa_offset 32
	popq	%r12
	.cfi_def_cfa_offset 24
	popq	%r14
	.cfi_def_cfa_offset 16
	popq	%r15
	.cfi_def_cfa_offset 8
	retq
.LBB1_11:
	.cfi_def_cfa_offset 80
	movq	%r14, %rax
	#APP
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	#NO_APP
	movq	%rax, %r15
	movq	%rdx, %r12
	cmpq	-8(%r15), %rbx
	jl	.LBB1_3
.LBB1_10:
	#APP
	pushq	$9
	pushq	%rbx
	pushq	%r14
	callq	*__palloc_access_stub@GOTPCREL(%rip)
	#NO_APP
	jmp	.LBB1_4
.LBB1_8:
	movq	%r14, 8(%rsp)
	movq	%r14, 16(%rsp)
	xorps	%xmm0, %xmm0
	movups	%xmm0, 24(%rsp)
	leaq	8(%rsp), %rdx
	movl	$524280, %edi
	movl	$2, %ecx
	movq	%r8, %rsi
	xorl	%eax, %eax
	callq	__palloc_check_call@PLT
	movq	%rax, %r8
	jmp	.LBB1_5
.LBB1_9:
	#APP
	pushq	$9
	pushq	%rbx
	pushq	%r14
	callq	*__palloc_access_stub@GOTPCREL(%rip)
	#NO_APP
	jmp	.LBB1_7
.Lfunc_end1:
	.size	store_and_call, .Lfunc_end1-store_and_call
	.cfi_endproc

	.globl	column
	.p2align	4, 0x90
	.type	column,@function
column:
	.cfi_startproc
	testq	%rsi, %rsi
	jle	.LBB2_15
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%r12
	.cfi_def_cfa_offset 32
	pushq	%rbx
	.cfi_def_cfa_offset 40
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rdx, %rcx
	leaq	-1(%rsi), %rax
	shrq	$34, %rax
	jne	.LBB2_2
	movq	%rdi, %r8
	shrq	$32, %r8
	andl	$65504, %r8d
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r10
	movq	%rdi, %rax
	mulq	8(%r10,%r8)
	cmpq	(%r10,%r8), %rdi
	jae	.LBB2_22
	incq	%rdx
	imulq	16(%r10,%r8), %rdx
.LBB2_6:
	leaq	(,%rsi,8), %rax
	movq	-8(%rdx), %rdx
	subq	%rdi, %rdx
	jl	.LBB2_21
	cmpq	%rdx, %rax
	ja	.LBB2_21
.LBB2_8:
	xorl	%r11d, %r11d
	movq	__palloc_slot_guests@GOTPCREL(%rip), %rbx
	.p2align	4, 0x90
.LBB2_9:
	movq	(%rdi,%r11,8), %r9
	leaq	(%r9,%rcx), %r8
	movq	%r8, %r14
	shrq	$32, %r14
	andl	$65504, %r14d
	movq	%r8, %rax
	mulq	8(%r10,%r14)
	cmpq	(%r10,%r14), %r8
	jae	.LBB2_16
	movq	16(%r10,%r14), %r14
	leaq	1(%rdx), %rax
	imulq	%r14, %rax
	cmpq	-8(%rax), %r8
	jge	.LBB2_20
	movq	%rax, %r15
	subq	%r14, %r15
	cmpq	%r15, %r8
	jl	.LBB2_20
	movq	%r9, %r12
	subq	%r15, %r12
	cmpq	%r14, %r12
	jae	.LBB2_18
.LBB2_13:
	movb	$1, (%r8)
	incq	%r11
	cmpq	%r11, %rsi
	jne	.LBB2_9
	jmp	.LBB2_14
.LBB2_16:
	movq	%r9, %rax
	#APP
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	cmpq	-8(%rax), %r8
	jge	.LBB2_20
	cmpq	%rdx, %r8
	jge	.LBB2_13
	jmp	.LBB2_20
.LBB2_18:
	andl	$16383, %edx
	shll	$4, %edx
	movq	(%rbx,%rdx), %r14
	movq	8(%rbx,%rdx), %rdx
	cmpq	%r9, %r14
	jne	.LBB2_20
	cmpq	%rax, %rdx
	je	.LBB2_13
.LBB2_20:
	#APP
	addq	$-128, %rsp
	pushq	$1
	pushq	$1
	pushq	%r8
	pushq	%r9
	callq	*__palloc_check_stub@GOTPCREL(%rip)
	#NO_APP
	jmp	.LBB2_13
.LBB2_22:
	movq	%rdi, %rax
	#APP
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	movq	%rax, %rdx
	jmp	.LBB2_6
.LBB2_21:
	#APP
	addq	$-128, %rsp
	pushq	$3
	pushq	%rax
	pushq	%rdi
	pushq	%rdi
	callq	*__palloc_refresh_stub@GOTPCREL(%rip)
	#NO_APP
	testq	%rdx, %rdx
	jne	.LBB2_8
.LBB2_2:
	movq	%rdi, %rax
.LBB2_3:
	#APP
	addq	$-128, %rsp
	pushq	$64
	pushq	%rax
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	movq	(%rax), %rdx
	leaq	(%rdx,%rcx), %r8
	#APP
	addq	$-128, %rsp
	pushq	$9
	pushq	%r8
	pushq	%rdx
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	movb	$1, (%rdx,%rcx)
	addq	$8, %rax
	decq	%rsi
	jne	.LBB2_3
.LBB2_14:
	popq	%rbx
	.cfi_def_cfa_offset 32
	popq	%r12
	.cfi_def_cfa_offset 24
	popq	%r14
	.cfi_def_cfa_offset 16
	popq	%r15
	.cfi_def_cfa_offset 8
	.cfi_restore %rbx
	.cfi_restore %r12
	.cfi_restore %r14
	.cfi_restore %r15
.LBB2_15:
	retq
.Lfunc_end2:
	.size	column, .Lfunc_end2-column
	.cfi_endproc

	.globl	fill
	.p2align	4, 0x90
	.type	fill,@function
fill:
	.cfi_startproc
	testq	%rsi, %rsi
	jle	.LBB3_11
	leaq	-1(%rsi), %rax
	shrq	$34, %rax
	jne	.LBB3_9
	movq	%rdi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r8
	movq	%rdi, %rax
	mulq	8(%r8,%rcx)
	cmpq	(%r8,%rcx), %rdi
	jae	.LBB3_12
	incq	%rdx
	imulq	16(%r8,%rcx), %rdx
.LBB3_4:
	movq	-8(%rdx), %rax
	subq	%rdi, %rax
	jl	.LBB3_8
	cmpq	%rax, %rsi
	ja	.LBB3_8
.LBB3_6:
	xorl	%eax, %eax
	.p2align	4, 0x90
.LBB3_7:
	movb	%al, (%rdi,%rax)
	incq	%rax
	cmpq	%rax, %rsi
	jne	.LBB3_7
.LBB3_11:
	retq
.LBB3_12:
	movq	%rdi, %rax
	#APP
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	movq	%rax, %rdx
	jmp	.LBB3_4
.LBB3_8:
	#APP
	addq	$-128, %rsp
	pushq	$3
	pushq	%rsi
	pushq	%rdi
	pushq	%rdi
	callq	*__palloc_refresh_stub@GOTPCREL(%rip)
	#NO_APP
	testq	%rdx, %rdx
	jne	.LBB3_6
.LBB3_9:
	xorl	%eax, %eax
.LBB3_10:
	leaq	(%rdi,%rax), %rcx
	#APP
	addq	$-128, %rsp
	pushq	$9
	pushq	%rcx
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	#NO_APP
	movb	%al, (%rdi,%rax)
	incq	%rax
	cmpq	%rax, %rsi
	jne	.LBB3_10
	jmp	.LBB3_11
.Lfunc_end3:
	.size	fill, .Lfunc_end3-fill
	.cfi_endproc

	.globl	unoptimised
	.p2align	4, 0x90
	.type	unoptimised,@function
unoptimised:
	.cfi_startproc
	pushq	%r14
	.cfi_def_cfa_offset 16
	pushq	%rbx
	.cfi_def_cfa_offset 24
	subq	$24, %rsp
	.cfi_def_cfa_offset 48
	.cfi_offset %rbx, -24
	.cfi_offset %r14, -16
	movq	%rdi, 16(%rsp)
	movq	%rsi, 8(%rsp)
	movq	16(%rsp), %rbx
	movq	8(%rsp), %r14
	movq	%rbx, %rsi
	addq	%r14, %rsi
	movq	%rbx, %rdi
	movl	$1, %edx
	movl	$1, %ecx
	callq	__palloc_check@PLT
	movb	$1, (%rbx,%r14)
	addq	$24, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end4:
	.size	unoptimised, .Lfunc_end4-unoptimised
	.cfi_endproc

	.globl	in_frame
	.p2align	4, 0x90
	.type	in_frame,@function
in_frame:
	.cfi_startproc
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%r12
	.cfi_def_cfa_offset 32
	pushq	%rbx
	.cfi_def_cfa_offset 40
	subq	$88, %rsp
	.cfi_def_cfa_offset 128
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rsi, %r15
	movq	%rdi, %rbx
	leaq	48(%rsp), %r14
	leaq	.Lpalloc.variable(%rip), %rdx
	movl	$24, %esi
	movq	%r14, %rdi
	callq	__palloc_enter_variable@PLT
	movq	%rax, %r12
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB5_1
.LBB5_2:
	movq	%r14, %rdi
	movq	%rbx, %rsi
	callq	*%r15
	movb	$127, 7(%r12)
	addq	$88, %rsp
	.cfi_def_cfa_offset 40
	popq	%rbx
	.cfi_def_cfa_offset 32
	popq	%r12
	.cfi_def_cfa_offset 24
	popq	%r14
	.cfi_def_cfa_offset 16
	popq	%r15
	.cfi_def_cfa_offset 8
	retq
.LBB5_1:
	.cfi_def_cfa_offset 128
	movq	%r14, (%rsp)
	movq	%r14, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	$0, 24(%rsp)
	movq	%rsp, %rdx
	movl	$524280, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	__palloc_check_call@PLT
	movq	%rax, %r15
	jmp	.LBB5_2
.Lfunc_end5:
	.size	in_frame, .Lfunc_end5-in_frame
	.cfi_endproc

	.globl	in_sized_frame
	.p2align	4, 0x90
	.type	in_sized_frame,@function
in_sized_frame:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	pushq	%r15
	pushq	%r14
	pushq	%r12
	pushq	%rbx
	subq	$32, %rsp
	.cfi_offset %rbx, -48
	.cfi_offset %r12, -40
	.cfi_offset %r14, -32
	.cfi_offset %r15, -24
	movq	%rdx, %r15
	movq	%rsi, %r14
	movq	%rdi, %rsi
	movq	%rsp, %rbx
	movq	%rdi, %rax
	orq	$15, %rax
	movq	%rsp, %rcx
	addq	$32, %rax
	andq	$-16, %rax
	movq	%rcx, %rdx
	subq	%rax, %rdx
	movq	%rdx, %rsp
	negq	%rax
	leaq	(%rcx,%rax), %r12
	addq	$16, %r12
	leaq	.Lpalloc.variable.1(%rip), %rdx
	movq	%r12, %rdi
	callq	__palloc_enter_variable@PLT
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB6_1
.LBB6_2:
	movq	%r12, %rdi
	movq	%r14, %rsi
	callq	*%r15
	movq	%rsp, %rdi
	movq	%rbx, %rsi
	callq	__palloc_leave_stack@PLT
	leaq	-32(%rbp), %rsp
	popq	%rbx
	popq	%r12
	popq	%r14
	popq	%r15
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB6_1:
	.cfi_def_cfa %rbp, 16
	movq	%r12, -64(%rbp)
	movq	%r12, -56(%rbp)
	movq	%r14, -48(%rbp)
	movq	$0, -40(%rbp)
	leaq	-64(%rbp), %rdx
	movl	$524280, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	__palloc_check_call@PLT
	movq	%rax, %r15
	jmp	.LBB6_2
.Lfunc_end6:
	.size	in_sized_frame, .Lfunc_end6-in_sized_frame
	.cfi_endproc

	.globl	copy
	.p2align	4, 0x90
	.type	copy,@function
copy:
	.cfi_startproc
	pushq	%r14
	.cfi_def_cfa_offset 16
	pushq	%rbx
	.cfi_def_cfa_offset 24
	subq	$40, %rsp
	.cfi_def_cfa_offset 64
	.cfi_offset %rbx, -24
	.cfi_offset %r14, -16
	movq	%rsi, %rbx
	movq	%rdi, %r14
	movq	%rdi, 8(%rsp)
	movq	%rdi, 16(%rsp)
	movq	%rsi, 24(%rsp)
	movq	%rsi, 32(%rsp)
	movq	strcpy@GOTPCREL(%rip), %rsi
	leaq	8(%rsp), %rdx
	movl	$152, %edi
	movl	$2, %ecx
	xorl	%eax, %eax
	callq	__palloc_check_call@PLT
	movq	%r14, %rdi
	movq	%rbx, %rsi
	addq	$40, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	jmp	strcpy@PLT
.Lfunc_end7:
	.size	copy, .Lfunc_end7-copy
	.cfi_endproc

	.globl	copy_by
	.p2align	4, 0x90
	.type	copy_by,@function
copy_by:
	.cfi_startproc
	pushq	%r14
	.cfi_def_cfa_offset 16
	pushq	%rbx
	.cfi_def_cfa_offset 24
	subq	$40, %rsp
	.cfi_def_cfa_offset 64
	.cfi_offset %rbx, -24
	.cfi_offset %r14, -16
	movq	%rsi, %rbx
	movq	%rdi, %rax
	movl	%eax, %ecx
	shrl	$4, %ecx
	andl	$8191, %ecx
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rsi
	cmpb	$0, (%rsi,%rcx)
	jne	.LBB8_1
.LBB8_2:
	movq	%rbx, %rdi
	movq	%rdx, %rsi
	addq	$40, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	jmpq	*%rax
.LBB8_1:
	.cfi_def_cfa_offset 64
	movq	%rbx, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	%rdx, 24(%rsp)
	movq	%rdx, 32(%rsp)
	leaq	8(%rsp), %r8
	movl	$524280, %edi
	movl	$2, %ecx
	movq	%rax, %rsi
	movq	%rdx, %r14
	movq	%r8, %rdx
	xorl	%eax, %eax
	callq	__palloc_check_call@PLT
	movq	%r14, %rdx
	jmp	.LBB8_2
.Lfunc_end8:
	.size	copy_by, .Lfunc_end8-copy_by
	.cfi_endproc

	.section	.text.palloc.module_ctor,"axR",@progbits
	.p2align	4, 0x90
	.type	palloc.module_ctor,@function
palloc.module_ctor:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	leaq	.Lpalloc.globals(%rip), %rdi
	movl	$1, %esi
	callq	__palloc_checked_code_needs_libpalloc2_v1@PLT
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end9:
	.size	palloc.module_ctor, .Lfunc_end9-palloc.module_ctor
	.cfi_endproc

	.section	.text.palloc.module_dtor,"axR",@progbits
	.p2align	4, 0x90
	.type	palloc.module_dtor,@function
palloc.module_dtor:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	leaq	.Lpalloc.globals(%rip), %rdi
	movl	$1, %esi
	callq	__palloc_unregister_globals@PLT
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end10:
	.size	palloc.module_dtor, .Lfunc_end10-palloc.module_dtor
	.cfi_endproc

	.type	.Lpalloc.padded.table,@object
	.local	.Lpalloc.padded.table
	.comm	.Lpalloc.padded.table,48,16
	.type	.Lpalloc.variable,@object
	.section	.rodata,"a",@progbits
	.p2align	3, 0x0
.Lpalloc.variable:
	.quad	0
	.quad	0
	.asciz	"local\000in_frame"
	.zero	1
	.size	.Lpalloc.variable, 32

	.type	.Lpalloc.variable.1,@object
	.p2align	3, 0x0
.Lpalloc.variable.1:
	.quad	0
	.quad	0
	.asciz	"vla\000in_sized_frame"
	.zero	5
	.size	.Lpalloc.variable.1, 40

	.type	.Lpalloc.globals,@object
	.p2align	4, 0x0
.Lpalloc.globals:
	.quad	(.Lpalloc.padded.table-.Lpalloc.globals)+16
	.quad	24
	.quad	.Lpalloc.variable.2-.Lpalloc.globals
	.size	.Lpalloc.globals, 24

	.type	.Lpalloc.variable.2,@object
	.p2align	3, 0x0
.Lpalloc.variable.2:
	.quad	0
	.quad	1
	.asciz	"table\000version1.c"
	.zero	7
	.size	.Lpalloc.variable.2, 40

	.section	.init_array.1,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.module_ctor
	.section	.fini_array.1,"aw",@fini_array
	.p2align	3, 0x0
	.quad	palloc.module_dtor
	.globl	table
.set table, .Lpalloc.padded.table+16
	.size	table, 24
	.section	".note.GNU-stack","",@progbits
