# Frozen. Never make it again: palloc-c++ -O0 -DLIFETIMES
	.text
	.globl	store
	.type	store,@function
store:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$24, %rsp
	movq	%rdi, -8(%rbp)
	movq	%rsi, -16(%rbp)
	movq	-8(%rbp), %rsi
	movq	%rsi, -24(%rbp)
	movq	-16(%rbp), %rcx
	movq	%rsi, %r10
	addq	%rcx, %r10
	movq	%rsi, %r11
	shrq	$32, %r11
	andl	$65504, %r11d
	addq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	%rsi, %rax
	cmpq	(%r11), %rax
	jae	.Ltmp0
	mulq	8(%r11)
	movq	16(%r11), %r11
	imulq	%r11, %rdx
	cmpq	%rdx, %r10
	jl	.Ltmp0
	leaq	1(%r10), %rax
	cmpq	-8(%rdx,%r11), %rax
	jle	.Ltmp1
.Ltmp0:
	movq	%rsi, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
.Ltmp1:
	movq	-24(%rbp), %rax
	movb	$1, (%rax,%rcx)
	addq	$24, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.globl	in_frame
	.type	in_frame,@function
in_frame:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$176, %rsp
	movq	%rdi, -168(%rbp)
	movq	%rsi, -160(%rbp)
	leaq	-112(%rbp), %rdi
	addq	$32, %rdi
	leaq	8(%rbp), %rcx
	addq	$8, %rcx
	movq	palloc.room_view.v2(%rip), %r8
	movl	$24, %esi
	leaq	.Lpalloc.variable(%rip), %rdx
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	-168(%rbp), %rdi
	movq	-160(%rbp), %rsi
	movq	%rax, -152(%rbp)
	movq	%rdx, %rcx
	movq	%rcx, -144(%rbp)
	subq	$32, %rcx
	movq	palloc.room_view.v2(%rip), %rax
	andq	%rax, %rcx
	shrq	$3, %rcx
	movq	palloc.room_view.v2+16(%rip), %rax
	movl	$0, (%rax,%rcx)
	movl	$528408, 4(%rax,%rcx)
	movq	%rdi, -40(%rbp)
	movq	%rsi, -48(%rbp)
	movq	-48(%rbp), %rax
	movq	%rax, -136(%rbp)
	movq	-40(%rbp), %rcx
	movq	%rcx, -128(%rbp)
	movq	%rax, %rdx
	shrq	$4, %rdx
	andq	$8191, %rdx
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rdx)
	movq	%rax, -120(%rbp)
	jne	.LBB1_2
.LBB1_1:
	movq	-128(%rbp), %rsi
	movq	-144(%rbp), %rdi
	movq	-120(%rbp), %rax
	callq	*%rax
	movq	-152(%rbp), %rax
	movq	(%rax), %rdx
	subq	$24, %rdx
	movq	palloc.room_view.v2(%rip), %rcx
	andq	%rcx, %rdx
	shrq	$3, %rdx
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rdx)
	movb	$-125, 7(%rax)
	addq	$176, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB1_2:
	.cfi_def_cfa %rbp, 16
	movq	-136(%rbp), %rsi
	movq	-128(%rbp), %rax
	movq	-144(%rbp), %rcx
	movq	%rcx, -32(%rbp)
	movq	%rcx, -24(%rbp)
	movq	%rax, -16(%rbp)
	movq	$0, -8(%rbp)
	movl	$524282, %edi
	leaq	-32(%rbp), %rdx
	movl	$2, %ecx
	movb	$0, %al
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, -120(%rbp)
	jmp	.LBB1_1
	.cfi_endproc
	.globl	make_array
	.type	make_array,@function
make_array:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$16, %rsp
	movq	%rdi, -8(%rbp)
	movq	-8(%rbp), %rdi
	movq	__palloc_allocators@GOTPCREL(%rip), %rax
	movq	288(%rax), %rdx
	movq	_Znam@GOTPCREL(%rip), %rax
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	cmpq	%rax, %rdx
	cmoveq	296(%rcx), %rax
	callq	*%rax
	addq	$16, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.globl	delete_array
	.type	delete_array,@function
delete_array:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$16, %rsp
	movq	%rdi, -8(%rbp)
	movq	-8(%rbp), %rax
	movq	%rax, -16(%rbp)
	cmpq	$0, %rax
	je	.LBB3_2
	movq	-16(%rbp), %rdi
	movq	__palloc_allocators@GOTPCREL(%rip), %rax
	movq	416(%rax), %rdx
	movq	_ZdaPv@GOTPCREL(%rip), %rax
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	cmpq	%rax, %rdx
	cmoveq	424(%rcx), %rax
	callq	*%rax
.LBB3_2:
	addq	$16, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.globl	copy
	.type	copy,@function
copy:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$32, %rsp
	movq	%rdi, -8(%rbp)
	movq	%rsi, -16(%rbp)
	movq	-8(%rbp), %rcx
	movq	%rcx, -32(%rbp)
	movq	-16(%rbp), %r9
	movq	%r9, -24(%rbp)
	movl	$154, %edi
	movq	strcpy@GOTPCREL(%rip), %rsi
	movq	%rcx, %rdx
	movq	%r9, %r8
	callq	*__palloc_check_copy@GOTPCREL(%rip)
	movq	-32(%rbp), %rdi
	movq	-24(%rbp), %rsi
	callq	strcpy@PLT
	addq	$32, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.globl	after_scope
	.type	after_scope,@function
after_scope:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$176, %rsp
	movq	%rdi, -160(%rbp)
	movq	%rsi, -152(%rbp)
	leaq	-112(%rbp), %rdi
	addq	$32, %rdi
	movq	%rdi, -168(%rbp)
	leaq	8(%rbp), %rcx
	addq	$8, %rcx
	movq	palloc.room_view.v2(%rip), %r8
	movl	$24, %esi
	leaq	.Lpalloc.variable.1(%rip), %rdx
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	-160(%rbp), %rdi
	movq	-152(%rbp), %rsi
	movq	%rax, -144(%rbp)
	movq	%rdx, %rcx
	movq	%rcx, -136(%rbp)
	subq	$32, %rcx
	movq	palloc.room_view.v2(%rip), %rax
	andq	%rax, %rcx
	shrq	$3, %rcx
	movq	palloc.room_view.v2+16(%rip), %rax
	movl	$0, (%rax,%rcx)
	movl	$528408, 4(%rax,%rcx)
	movq	%rdi, -40(%rbp)
	movq	%rsi, -48(%rbp)
	movq	-40(%rbp), %rax
	movq	%rax, -128(%rbp)
	movq	%rax, %rdx
	shrq	$4, %rdx
	andq	$8191, %rdx
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rdx)
	movq	%rax, -120(%rbp)
	jne	.LBB5_2
.LBB5_1:
	movq	-136(%rbp), %rdi
	movq	-120(%rbp), %rax
	xorl	%ecx, %ecx
	movl	%ecx, %esi
	callq	*%rax
	movq	-168(%rbp), %rax
	movq	-144(%rbp), %rcx
	movq	(%rcx), %rsi
	subq	$24, %rsi
	movq	palloc.room_view.v2(%rip), %rdx
	andq	%rdx, %rsi
	shrq	$3, %rsi
	movq	palloc.room_view.v2+16(%rip), %rdx
	movl	$0, (%rdx,%rsi)
	movb	$-127, 7(%rcx)
	movb	$-127, -9(%rax)
	callq	*-48(%rbp)
	movq	-144(%rbp), %rax
	movq	(%rax), %rdx
	subq	$24, %rdx
	movq	palloc.room_view.v2(%rip), %rcx
	andq	%rcx, %rdx
	shrq	$3, %rdx
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rdx)
	movb	$-125, 7(%rax)
	xorl	%eax, %eax
	addq	$176, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB5_2:
	.cfi_def_cfa %rbp, 16
	movq	-128(%rbp), %rsi
	movq	-136(%rbp), %rax
	movq	%rax, -32(%rbp)
	movq	%rax, -24(%rbp)
	movq	$0, -16(%rbp)
	movq	$0, -8(%rbp)
	movl	$524282, %edi
	leaq	-32(%rbp), %rdx
	movl	$2, %ecx
	movb	$0, %al
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, -120(%rbp)
	jmp	.LBB5_1
	.cfi_endproc
	.globl	in_sized_frame
	.type	in_sized_frame,@function
in_sized_frame:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$144, %rsp
	movq	%rsp, %rax
	movq	%rax, -128(%rbp)
	movq	%rdi, -40(%rbp)
	movq	%rsi, -48(%rbp)
	movq	%rdx, -56(%rbp)
	movq	-40(%rbp), %rsi
	movq	%rsi, -104(%rbp)
	movq	%rsp, %rax
	movq	%rax, -64(%rbp)
	movq	%rsi, %rax
	orq	$15, %rax
	addq	$48, %rax
	andq	$-16, %rax
	movq	%rsp, %rdi
	subq	%rax, %rdi
	movq	%rdi, %rsp
	addq	$32, %rdi
	movq	%rdi, -120(%rbp)
	shlq	$0, %rsi
	movq	%rsi, -112(%rbp)
	leaq	8(%rbp), %rcx
	addq	$8, %rcx
	leaq	.Lpalloc.variable.2(%rip), %rdx
	movl	$1, %r8d
	callq	*__palloc_enter_local_v2@GOTPCREL(%rip)
	movq	-120(%rbp), %rdi
	movq	-112(%rbp), %rsi
	callq	*__palloc_paint_variable@GOTPCREL(%rip)
	movq	-104(%rbp), %rax
	movq	%rax, -72(%rbp)
	movq	-56(%rbp), %rax
	movq	%rax, -96(%rbp)
	movq	-48(%rbp), %rcx
	movq	%rcx, -88(%rbp)
	movq	%rax, %rdx
	shrq	$4, %rdx
	andq	$8191, %rdx
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rdx)
	movq	%rax, -80(%rbp)
	jne	.LBB6_2
.LBB6_1:
	movq	-88(%rbp), %rsi
	movq	-120(%rbp), %rdi
	movq	-80(%rbp), %rax
	callq	*%rax
	movq	-64(%rbp), %rsi
	movq	%rsi, -136(%rbp)
	movq	%rsp, %rdi
	movl	$131, %edx
	callq	*__palloc_end_stack@GOTPCREL(%rip)
	movq	-136(%rbp), %rax
	movq	-128(%rbp), %rsi
	movq	%rax, %rsp
	movq	%rsp, %rdi
	movl	$131, %edx
	callq	*__palloc_end_stack@GOTPCREL(%rip)
	movq	%rbp, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB6_2:
	.cfi_def_cfa %rbp, 16
	movq	-96(%rbp), %rsi
	movq	-88(%rbp), %rax
	movq	-120(%rbp), %rcx
	movq	%rcx, -32(%rbp)
	movq	%rcx, -24(%rbp)
	movq	%rax, -16(%rbp)
	movq	$0, -8(%rbp)
	movl	$524282, %edi
	leaq	-32(%rbp), %rdx
	movl	$2, %ecx
	movb	$0, %al
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, -80(%rbp)
	jmp	.LBB6_1
	.cfi_endproc
	.globl	copy_bytes
	.type	copy_bytes,@function
copy_bytes:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$48, %rsp
	movq	%rdi, -8(%rbp)
	movq	%rsi, -16(%rbp)
	movq	%rdx, -24(%rbp)
	movq	-8(%rbp), %rax
	movq	%rax, -40(%rbp)
	movq	-16(%rbp), %rsi
	movq	%rsi, -32(%rbp)
	movq	-24(%rbp), %rdx
	movq	%rdx, -48(%rbp)
	movabsq	$4611686018427387904, %rcx
	movq	%rsi, %rdi
	callq	*__palloc_check@GOTPCREL(%rip)
	movq	-40(%rbp), %rsi
	movq	-48(%rbp), %rdx
	movl	$1, %ecx
	movq	%rsi, %rdi
	callq	*__palloc_check@GOTPCREL(%rip)
	movq	-48(%rbp), %rcx
	movq	-40(%rbp), %rax
	movq	-32(%rbp), %rdx
	subq	%rdx, %rax
	movq	%rax, %rdx
	negq	%rdx
	cmovnsq	%rdx, %rax
	cmpq	%rcx, %rax
	jb	.LBB7_2
.LBB7_1:
	movq	-48(%rbp), %rdx
	movq	-32(%rbp), %rsi
	movq	-40(%rbp), %rdi
	callq	memcpy@PLT
	addq	$48, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB7_2:
	.cfi_def_cfa %rbp, 16
	movq	-48(%rbp), %rdx
	movq	-32(%rbp), %rsi
	movq	-40(%rbp), %rdi
	xorl	%eax, %eax
	movl	%eax, %ecx
	callq	palloc.check_overlap.v1
	jmp	.LBB7_1
	.cfi_endproc
	.globl	release
	.type	release,@function
release:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$16, %rsp
	movq	%rdi, -8(%rbp)
	movq	-8(%rbp), %rdi
	movq	__palloc_allocators@GOTPCREL(%rip), %rax
	movq	16(%rax), %rdx
	movq	free@GOTPCREL(%rip), %rax
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	cmpq	%rax, %rdx
	cmoveq	24(%rcx), %rax
	callq	*%rax
	addq	$16, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.globl	last_byte
	.type	last_byte,@function
last_byte:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	pushq	%rax
	movq	%rdi, -8(%rbp)
	movq	-8(%rbp), %rax
	movq	%rax, %rcx
	movq	palloc.room_view.v2(%rip), %r11
	andq	%rcx, %r11
	shrq	$3, %r11
	addq	palloc.room_view.v2+8(%rip), %r11
	cmpb	$31, (%r11)
	jae	.Ltmp2
	testq	$7, %rcx
	jne	.Ltmp3
	cmpb	$24, (%r11)
	jae	.Ltmp2
.Ltmp3:
	movq	%rcx, %r11
	callq	*__palloc_field_stub@GOTPCREL(%rip)
	.byte	169
	.long	12648727
.Ltmp2:
	movb	$1, 23(%rax)
	addq	$8, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.globl	store_by_view
	.type	store_by_view,@function
store_by_view:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$64, %rsp
	movq	%rdi, -8(%rbp)
	movq	%rsi, -16(%rbp)
	movq	-8(%rbp), %rax
	movq	%rax, -48(%rbp)
	movq	%rax, %rcx
	addq	$-64, %rcx
	movq	%rcx, -40(%rbp)
	movq	-16(%rbp), %rdx
	addq	$64, %rdx
	movq	%rdx, -32(%rbp)
	addq	$-1, %rcx
	callq	*__palloc_short_lookup@GOTPCREL(%rip)
	movq	%rdx, -24(%rbp)
	movq	%rax, %rdx
	movq	-24(%rbp), %rax
	movq	-8(%rdx), %rdx
	cmpq	%rax, %rcx
	setl	%al
	addq	$1, %rcx
	cmpq	%rdx, %rcx
	setg	%cl
	orb	%cl, %al
	testb	$1, %al
	jne	.LBB10_4
	jmp	.LBB10_2
.LBB10_1:
	movq	-32(%rbp), %rsi
	movq	-48(%rbp), %rdi
	movq	-40(%rbp), %rdx
	subq	%rdi, %rdx
	callq	store.rooted
	jmp	.LBB10_3
.LBB10_2:
	movq	-32(%rbp), %rsi
	movq	-40(%rbp), %rdi
	callq	store@PLT
.LBB10_3:
	addq	$64, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB10_4:
	.cfi_def_cfa %rbp, 16
	movq	-48(%rbp), %rcx
	movq	-40(%rbp), %r10
	movq	store@GOTPCREL(%rip), %rax
	movq	%rax, -56(%rbp)
	addq	$-1, %r10
	movq	%rcx, %r11
	shrq	$32, %r11
	andl	$65504, %r11d
	addq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	%rcx, %rax
	cmpq	(%r11), %rax
	jae	.Ltmp4
	mulq	8(%r11)
	movq	16(%r11), %r11
	imulq	%r11, %rdx
	cmpq	%rdx, %r10
	jl	.Ltmp4
	leaq	1(%r10), %rax
	cmpq	-8(%rdx,%r11), %rax
	jle	.Ltmp5
.Ltmp4:
	movq	%rcx, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	131328
.Ltmp5:
	movq	-56(%rbp), %rax
	leaq	.Lstore.own(%rip), %rcx
	cmpq	%rcx, %rax
	je	.LBB10_1
	jmp	.LBB10_2
	.cfi_endproc
	.type	store.rooted,@function
store.rooted:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$32, %rsp
	movq	%rdi, %rax
	movq	%rax, %rdi
	addq	%rdx, %rdi
	movq	%rax, -8(%rbp)
	movq	%rdi, -16(%rbp)
	movq	%rsi, -24(%rbp)
	movq	-16(%rbp), %r10
	movq	%r10, -32(%rbp)
	movq	-8(%rbp), %rsi
	movq	-24(%rbp), %rcx
	addq	%rcx, %r10
	movq	%rsi, %r11
	shrq	$32, %r11
	andl	$65504, %r11d
	addq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	%rsi, %rax
	cmpq	(%r11), %rax
	jae	.Ltmp6
	mulq	8(%r11)
	movq	16(%r11), %r11
	imulq	%r11, %rdx
	cmpq	%rdx, %r10
	jl	.Ltmp6
	leaq	1(%r10), %rax
	cmpq	-8(%rdx,%r11), %rax
	jle	.Ltmp7
.Ltmp6:
	movq	%rsi, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
.Ltmp7:
	movq	-32(%rbp), %rax
	movb	$1, (%rax,%rcx)
	addq	$32, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.section	.text.palloc.announce_allocators,"axR",@progbits
	.type	palloc.announce_allocators,@function
palloc.announce_allocators:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	movl	$1, %edi
	callq	*__palloc_announce_allocators@GOTPCREL(%rip)
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.section	.text.palloc.check_overlap.v1,"axG",@progbits,palloc.check_overlap.v1,comdat
	.hidden	palloc.check_overlap.v1
	.weak	palloc.check_overlap.v1
	.type	palloc.check_overlap.v1,@function
palloc.check_overlap.v1:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	pushq	%r10
	pushq	%r9
	pushq	%r8
	pushq	%rdi
	pushq	%rsi
	pushq	%rdx
	pushq	%rcx
	pushq	%rax
	.cfi_offset %rax, -80
	.cfi_offset %rcx, -72
	.cfi_offset %rdx, -64
	.cfi_offset %rsi, -56
	.cfi_offset %rdi, -48
	.cfi_offset %r8, -40
	.cfi_offset %r9, -32
	.cfi_offset %r10, -24
	movq	8(%rbp), %r8
	movq	__palloc_check_overlap@GOTPCREL(%rip), %r11
	callq	*%r11
	popq	%rax
	popq	%rcx
	popq	%rdx
	popq	%rsi
	popq	%rdi
	popq	%r8
	popq	%r9
	popq	%r10
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.section	.text.palloc.module_ctor,"axR",@progbits
	.type	palloc.module_ctor,@function
palloc.module_ctor:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%eax, %eax
	movl	%eax, %esi
	callq	*__palloc_checked_code_needs_libpalloc2_v1@GOTPCREL(%rip)
	leaq	palloc.room_view.v2(%rip), %rdi
	callq	*__palloc_checked_code_needs_libpalloc2_v2@GOTPCREL(%rip)
	movl	$1, %edi
	callq	*__palloc_announce_level@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	xorl	%eax, %eax
	movl	%eax, %esi
	callq	*__palloc_start_variables@GOTPCREL(%rip)
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.section	.text.palloc.module_dtor,"axR",@progbits
	.type	palloc.module_dtor,@function
palloc.module_dtor:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%eax, %eax
	movl	%eax, %esi
	callq	*__palloc_unregister_globals@GOTPCREL(%rip)
	leaq	palloc.room_view.v2(%rip), %rdi
	callq	*__palloc_remove_room_view@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	callq	*__palloc_stop_variables@GOTPCREL(%rip)
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
	.cfi_endproc
	.type	.Lpalloc.padded.table,@object
	.local	.Lpalloc.padded.table
	.comm	.Lpalloc.padded.table,80,16
	.type	.Lpalloc.variable,@object
	.section	.rodata,"a",@progbits
	.p2align	3, 0x0
.Lpalloc.variable:
	.quad	0
	.quad	0
	.asciz	"local\000in_frame"
	.zero	1
	.size	.Lpalloc.variable, 32
	.hidden	palloc.room_view.v2
	.type	palloc.room_view.v2,@object
	.section	.data.palloc.room_view.v2,"awG",@progbits,palloc.room_view.v2,comdat
	.weak	palloc.room_view.v2
	.p2align	6, 0x0
palloc.room_view.v2:
	.quad	0
	.quad	palloc.room_view.v2+40
	.quad	palloc.room_view.v2+64
	.zero	104
	.size	palloc.room_view.v2, 128
	.type	.Lpalloc.variable.1,@object
	.section	.rodata,"a",@progbits
	.p2align	3, 0x0
.Lpalloc.variable.1:
	.quad	0
	.quad	0
	.asciz	"scoped\000after_scope"
	.zero	5
	.size	.Lpalloc.variable.1, 40
	.type	.Lpalloc.variable.2,@object
	.p2align	3, 0x0
.Lpalloc.variable.2:
	.quad	0
	.quad	0
	.asciz	"vla\000in_sized_frame"
	.zero	5
	.size	.Lpalloc.variable.2, 40
	.type	.Lpalloc.variable.3,@object
	.p2align	3, 0x0
.Lpalloc.variable.3:
	.quad	0
	.quad	1
	.asciz	"table\000test/abi/Inputs/levels.cpp"
	.zero	7
	.size	.Lpalloc.variable.3, 56
	.type	.Lpalloc.globals,@object
	.p2align	3, 0x0
.Lpalloc.globals:
	.size	.Lpalloc.globals, 0
	.type	.Lpalloc.note,@object
	.section	.note.palloc.globals,"ao",@note,.Lpalloc.globals,unique,1
	.p2align	2, 0x0
.Lpalloc.note:
	.long	7
	.long	0
	.long	1
	.asciz	"Palloc\000"
	.size	.Lpalloc.note, 20
	.type	.Lpalloc.note.4,@object
	.section	.note.palloc.globals,"ao",@note,.Lpalloc.padded.table,unique,2
	.p2align	2, 0x0
.Lpalloc.note.4:
	.long	7
	.long	24
	.long	1
	.asciz	"Palloc\000"
	.quad	(.Lpalloc.padded.table-.Lpalloc.note.4)+16
	.quad	24
	.quad	.Lpalloc.variable.3-.Lpalloc.note.4
	.size	.Lpalloc.note.4, 44
	.hidden	palloc.note_users.v1
	.type	palloc.note_users.v1,@object
	.section	.bss.palloc.note_users.v1,"awG",@nobits,palloc.note_users.v1,comdat
	.weak	palloc.note_users.v1
	.p2align	3, 0x0
palloc.note_users.v1:
	.quad	0
	.size	palloc.note_users.v1, 8
	.section	.init_array.1,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.module_ctor
	.section	.init_array.2,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.announce_allocators
	.section	.fini_array.1,"aw",@fini_array
	.p2align	3, 0x0
	.quad	palloc.module_dtor
	.type	.Lstore.own,@function
.set .Lstore.own, store
	.globl	table
.set table, .Lpalloc.padded.table+16
	.size	table, 24
	.section	".note.GNU-stack","",@progbits
