# Frozen. Never make it again: palloc-c++ -O0 -DLIFETIMES -DVERSION_2
	.text
	.globl	store
	.p2align	4, 0x90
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
	movq	%rcx, %rdi
	leaq	(%rsi,%rdi), %r10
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
.Lfunc_end0:
	.size	store, .Lfunc_end0-store
	.cfi_endproc
	.globl	in_frame
	.p2align	4, 0x90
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
.Lfunc_end1:
	.size	in_frame, .Lfunc_end1-in_frame
	.cfi_endproc
	.globl	make_array
	.p2align	4, 0x90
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
.Lfunc_end2:
	.size	make_array, .Lfunc_end2-make_array
	.cfi_endproc
	.globl	delete_array
	.p2align	4, 0x90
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
.Lfunc_end3:
	.size	delete_array, .Lfunc_end3-delete_array
	.cfi_endproc
	.globl	copy
	.p2align	4, 0x90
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
.Lfunc_end4:
	.size	copy, .Lfunc_end4-copy
	.cfi_endproc
	.globl	after_scope
	.p2align	4, 0x90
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
.Lfunc_end5:
	.size	after_scope, .Lfunc_end5-after_scope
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
.Lfunc_end6:
	.size	in_sized_frame, .Lfunc_end6-in_sized_frame
	.cfi_endproc
	.globl	copy_bytes
	.p2align	4, 0x90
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
	movq	-8(%rbp), %rsi
	movq	%rsi, -32(%rbp)
	movq	-16(%rbp), %rdi
	movq	%rdi, -40(%rbp)
	movq	-24(%rbp), %rcx
	movq	%rcx, -48(%rbp)
	movq	%rcx, %r8
	movq	palloc.room_view.v2+8(%rip), %r10
	movq	-8(%r10), %r11
	andq	%rdi, %r11
	shrq	$3, %r11
	movzbl	(%r10,%r11), %r11d
	movl	%edi, %r10d
	andl	$7, %r10d
	subl	%r10d, %r11d
	jbe	.Ltmp2
	cmpq	%r8, %r11
	jae	.Ltmp3
.Ltmp2:
	movq	%rdi, %r11
	leaq	(%rdi), %r10
	movq	%r8, %rax
	movabsq	$4611686018427387904, %rdx
	callq	*__palloc_range_stub@GOTPCREL(%rip)
.Ltmp3:
	movq	%rcx, %rdi
	movq	palloc.room_view.v2+8(%rip), %r10
	movq	-8(%r10), %r11
	andq	%rsi, %r11
	shrq	$3, %r11
	movzbl	(%r10,%r11), %r11d
	movl	%esi, %r10d
	andl	$7, %r10d
	subl	%r10d, %r11d
	jbe	.Ltmp4
	cmpq	%rdi, %r11
	jae	.Ltmp5
.Ltmp4:
	movq	%rsi, %r11
	leaq	(%rsi), %r10
	movq	%rdi, %rax
	movq	$1, %rdx
	callq	*__palloc_range_stub@GOTPCREL(%rip)
.Ltmp5:
	movq	-40(%rbp), %rdx
	movq	-32(%rbp), %rax
	subq	%rdx, %rax
	movq	%rax, %rdx
	negq	%rdx
	cmovnsq	%rdx, %rax
	cmpq	%rcx, %rax
	jb	.LBB7_2
.LBB7_1:
	movq	-48(%rbp), %rdx
	movq	-40(%rbp), %rsi
	movq	-32(%rbp), %rdi
	callq	memcpy@PLT
	addq	$48, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB7_2:
	.cfi_def_cfa %rbp, 16
	movq	-48(%rbp), %rdx
	movq	-40(%rbp), %rsi
	movq	-32(%rbp), %rdi
	xorl	%eax, %eax
	movl	%eax, %ecx
	callq	palloc.check_overlap.v1
	jmp	.LBB7_1
.Lfunc_end7:
	.size	copy_bytes, .Lfunc_end7-copy_bytes
	.cfi_endproc
	.globl	release
	.p2align	4, 0x90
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
.Lfunc_end8:
	.size	release, .Lfunc_end8-release
	.cfi_endproc
	.globl	last_byte
	.p2align	4, 0x90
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
	movq	palloc.room_view.v2+8(%rip), %r10
	movq	-8(%r10), %r11
	andq	%rcx, %r11
	shrq	$3, %r11
	cmpb	$31, (%r10,%r11)
	jae	.Ltmp6
	testb	$7, %cl
	jne	.Ltmp7
	cmpb	$24, (%r10,%r11)
	jae	.Ltmp6
.Ltmp7:
	movq	%rcx, %r11
	callq	*__palloc_field_stub@GOTPCREL(%rip)
	.byte	169
	.long	12648727
.Ltmp6:
	movb	$1, 23(%rax)
	addq	$8, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.Lfunc_end9:
	.size	last_byte, .Lfunc_end9-last_byte
	.cfi_endproc
	.globl	store_by_view
	.p2align	4, 0x90
	.type	store_by_view,@function
store_by_view:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$48, %rsp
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
	callq	store
.LBB10_3:
	addq	$48, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB10_4:
	.cfi_def_cfa %rbp, 16
	movq	-48(%rbp), %rcx
	leaq	-65(%rcx), %r10
	movq	%rcx, %r11
	shrq	$32, %r11
	andl	$65504, %r11d
	addq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	%rcx, %rax
	cmpq	(%r11), %rax
	jae	.Ltmp8
	mulq	8(%r11)
	movq	16(%r11), %r11
	imulq	%r11, %rdx
	cmpq	%rdx, %r10
	jl	.Ltmp8
	leaq	1(%r10), %rax
	cmpq	-8(%rdx,%r11), %rax
	jle	.Ltmp9
.Ltmp8:
	movq	%rcx, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	131328
.Ltmp9:
	jmp	.LBB10_1
.Lfunc_end10:
	.size	store_by_view, .Lfunc_end10-store_by_view
	.cfi_endproc
	.globl	either_byte
	.p2align	4, 0x90
	.type	either_byte,@function
either_byte:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$24, %rsp
	movb	%sil, %al
	movq	%rdi, -8(%rbp)
	andb	$1, %al
	movb	%al, -9(%rbp)
	movq	-8(%rbp), %rsi
	movq	%rsi, -24(%rbp)
	movb	-9(%rbp), %al
	andb	$1, %al
	movzbl	%al, %eax
	addl	$22, %eax
	movslq	%eax, %rcx
	movq	%rcx, %rdi
	leaq	(%rsi,%rdi), %r10
	movq	%rsi, %r11
	shrq	$32, %r11
	andl	$65504, %r11d
	addq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	%rsi, %rax
	cmpq	(%r11), %rax
	jae	.Ltmp10
	mulq	8(%r11)
	movq	16(%r11), %r11
	imulq	%r11, %rdx
	cmpq	%rdx, %r10
	jl	.Ltmp10
	leaq	1(%r10), %rax
	cmpq	-8(%rdx,%r11), %rax
	jle	.Ltmp11
.Ltmp10:
	movq	%rsi, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
.Ltmp11:
	movq	-24(%rbp), %rax
	movb	$1, (%rax,%rcx)
	addq	$24, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.Lfunc_end11:
	.size	either_byte, .Lfunc_end11-either_byte
	.cfi_endproc
	.globl	store_rarely
	.p2align	4, 0x90
	.type	store_rarely,@function
store_rarely:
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
	movq	%rcx, %rdi
	leaq	(%rsi,%rdi), %r10
	movq	%rsi, %r11
	shrq	$32, %r11
	andl	$65504, %r11d
	addq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	%rsi, %rax
	cmpq	(%r11), %rax
	jae	.Ltmp12
	mulq	8(%r11)
	movq	16(%r11), %r11
	imulq	%r11, %rdx
	cmpq	%rdx, %r10
	jl	.Ltmp12
	leaq	1(%r10), %rax
	cmpq	-8(%rdx,%r11), %rax
	jle	.Ltmp13
.Ltmp12:
	movq	%rsi, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
.Ltmp13:
	movq	-24(%rbp), %rax
	movb	$1, (%rax,%rcx)
	addq	$24, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.Lfunc_end12:
	.size	store_rarely, .Lfunc_end12-store_rarely
	.cfi_endproc
	.globl	store_up_to
	.p2align	4, 0x90
	.type	store_up_to,@function
store_up_to:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$48, %rsp
	movq	%rdi, -32(%rbp)
	movq	%rsi, -40(%rbp)
	movq	$0, -48(%rbp)
	movq	$0, -8(%rbp)
	movabsq	$9223372036854775807, %rax
	movq	%rax, -24(%rbp)
.LBB13_1:
	movq	-48(%rbp), %rax
	cmpq	-40(%rbp), %rax
	jle	.LBB13_3
	jmp	.LBB13_5
.LBB13_3:
	movq	-32(%rbp), %rax
	movq	-48(%rbp), %rcx
	movq	%rax, %rdx
	movq	%rcx, %rsi
	leaq	(%rdx,%rsi), %r10
	cmpq	-8(%rbp), %rdx
	jne	.Ltmp14
	cmpq	-24(%rbp), %r10
	jl	.Ltmp14
	movq	-16(%rbp), %r11
	addq	$1, %r10
	cmpq	-8(%r11), %r10
	jle	.Ltmp15
	subq	$1, %r10
.Ltmp14:
	movq	%rdx, -8(%rbp)
	leaq	-24(%rbp), %r11
	movq	%rdx, (%r11)
	callq	*__palloc_refill_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
.Ltmp15:
	movb	$1, (%rax,%rcx)
	movq	-48(%rbp), %rax
	addq	$1, %rax
	movq	%rax, -48(%rbp)
	jmp	.LBB13_1
.LBB13_5:
	addq	$48, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.Lfunc_end13:
	.size	store_up_to, .Lfunc_end13-store_up_to
	.cfi_endproc
	.globl	in_large_frame
	.p2align	4, 0x90
	.type	in_large_frame,@function
in_large_frame:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$2176, %rsp
	movq	%rdi, -2168(%rbp)
	movq	%rsi, -2160(%rbp)
	leaq	-2112(%rbp), %rdi
	addq	$32, %rdi
	leaq	8(%rbp), %rcx
	addq	$8, %rcx
	movl	$2024, %esi
	leaq	.Lpalloc.variable.3(%rip), %rdx
	movl	$1, %r8d
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	%rax, -2176(%rbp)
	movq	%rdx, %rdi
	movq	%rdi, -2152(%rbp)
	movl	$2024, %esi
	callq	*__palloc_paint_variable@GOTPCREL(%rip)
	movq	-2168(%rbp), %rdi
	movq	-2160(%rbp), %rsi
	movq	-2152(%rbp), %rdx
	movq	%rdi, -40(%rbp)
	movq	%rsi, -48(%rbp)
	movq	-48(%rbp), %rax
	movq	%rax, -2144(%rbp)
	addq	$2000, %rdx
	movq	%rdx, -2136(%rbp)
	movq	-40(%rbp), %rcx
	movq	%rcx, -2128(%rbp)
	movq	%rax, %rdx
	shrq	$4, %rdx
	andq	$8191, %rdx
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rdx)
	movq	%rax, -2120(%rbp)
	jne	.LBB14_2
.LBB14_1:
	movq	-2128(%rbp), %rsi
	movq	-2136(%rbp), %rdi
	movq	-2120(%rbp), %rax
	callq	*%rax
	movq	-2176(%rbp), %rax
	movq	(%rax), %rdi
	subq	$2024, %rdi
	movl	$2024, %esi
	callq	*__palloc_clear_variable@GOTPCREL(%rip)
	movq	-2176(%rbp), %rax
	movb	$-125, 7(%rax)
	addq	$2176, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB14_2:
	.cfi_def_cfa %rbp, 16
	movq	-2144(%rbp), %rsi
	movq	-2128(%rbp), %rax
	movq	-2152(%rbp), %rcx
	movq	-2136(%rbp), %rdx
	movq	%rdx, -32(%rbp)
	movq	%rcx, -24(%rbp)
	movq	%rax, -16(%rbp)
	movq	$0, -8(%rbp)
	movl	$524282, %edi
	leaq	-32(%rbp), %rdx
	movl	$2, %ecx
	movb	$0, %al
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, -2120(%rbp)
	jmp	.LBB14_1
.Lfunc_end14:
	.size	in_large_frame, .Lfunc_end14-in_large_frame
	.cfi_endproc
	.globl	in_filled_frame
	.p2align	4, 0x90
	.type	in_filled_frame,@function
in_filled_frame:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$176, %rsp
	movq	%rdi, -144(%rbp)
	movq	%rsi, -136(%rbp)
	leaq	-112(%rbp), %rdi
	addq	$32, %rdi
	leaq	8(%rbp), %rcx
	addq	$8, %rcx
	movq	palloc.room_view.v2(%rip), %r8
	movl	$24, %esi
	leaq	.Lpalloc.variable.4(%rip), %rdx
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	-144(%rbp), %rdi
	movq	-136(%rbp), %rsi
	movq	%rax, -128(%rbp)
	movq	%rdx, -120(%rbp)
	movq	%rdx, %rcx
	subq	$32, %rcx
	movq	palloc.room_view.v2(%rip), %rax
	andq	%rax, %rcx
	shrq	$3, %rcx
	movq	palloc.room_view.v2+16(%rip), %rax
	movl	$0, (%rax,%rcx)
	movl	$528408, 4(%rax,%rcx)
	movq	%rdi, -40(%rbp)
	movq	%rsi, -48(%rbp)
	movq	.L__const.in_filled_frame.filled(%rip), %rax
	movq	%rax, (%rdx)
	movq	.L__const.in_filled_frame.filled+8(%rip), %rax
	movq	%rax, 8(%rdx)
	movq	.L__const.in_filled_frame.filled+16(%rip), %rax
	movq	%rax, 16(%rdx)
	cmpq	$0, -48(%rbp)
	je	.LBB15_3
	movq	-48(%rbp), %rax
	movq	%rax, -168(%rbp)
	movq	-40(%rbp), %rcx
	movq	%rcx, -160(%rbp)
	movq	%rax, %rdx
	shrq	$4, %rdx
	andq	$8191, %rdx
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rdx)
	movq	%rax, -152(%rbp)
	jne	.LBB15_4
.LBB15_2:
	movq	-160(%rbp), %rsi
	movq	-120(%rbp), %rdi
	movq	-152(%rbp), %rax
	callq	*%rax
.LBB15_3:
	movq	-128(%rbp), %rcx
	movq	-120(%rbp), %rax
	movb	(%rax), %al
	movq	(%rcx), %rsi
	subq	$24, %rsi
	movq	palloc.room_view.v2(%rip), %rdx
	andq	%rdx, %rsi
	shrq	$3, %rsi
	movq	palloc.room_view.v2+16(%rip), %rdx
	movl	$0, (%rdx,%rsi)
	movb	$-125, 7(%rcx)
	addq	$176, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB15_4:
	.cfi_def_cfa %rbp, 16
	movq	-168(%rbp), %rsi
	movq	-160(%rbp), %rax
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
	movq	%rax, -152(%rbp)
	jmp	.LBB15_2
.Lfunc_end15:
	.size	in_filled_frame, .Lfunc_end15-in_filled_frame
	.cfi_endproc
	.globl	on_error_path
	.p2align	4, 0x90
	.type	on_error_path,@function
on_error_path:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$176, %rsp
	movq	%rdi, -144(%rbp)
	movq	%rsi, -136(%rbp)
	leaq	-112(%rbp), %rdi
	addq	$32, %rdi
	leaq	8(%rbp), %rcx
	addq	$8, %rcx
	movq	palloc.room_view.v2(%rip), %r8
	movl	$24, %esi
	leaq	.Lpalloc.variable.5(%rip), %rdx
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	-144(%rbp), %rdi
	movq	-136(%rbp), %rsi
	movq	%rax, -128(%rbp)
	movq	%rdx, -120(%rbp)
	movq	%rdx, %rcx
	subq	$32, %rcx
	movq	palloc.room_view.v2(%rip), %rax
	andq	%rax, %rcx
	shrq	$3, %rcx
	movq	palloc.room_view.v2+16(%rip), %rax
	movl	$0, (%rax,%rcx)
	movl	$528408, 4(%rax,%rcx)
	movq	%rdi, -40(%rbp)
	movq	%rsi, -48(%rbp)
	movq	.L__const.on_error_path.message(%rip), %rax
	movq	%rax, (%rdx)
	movq	.L__const.on_error_path.message+8(%rip), %rax
	movq	%rax, 8(%rdx)
	movq	.L__const.on_error_path.message+16(%rip), %rax
	movq	%rax, 16(%rdx)
	cmpq	$0, -48(%rbp)
	je	.LBB16_3
	movq	-48(%rbp), %rax
	movq	%rax, -168(%rbp)
	movq	-40(%rbp), %rcx
	movq	%rcx, -160(%rbp)
	movq	%rax, %rdx
	shrq	$4, %rdx
	andq	$8191, %rdx
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rdx)
	movq	%rax, -152(%rbp)
	jne	.LBB16_4
.LBB16_2:
	movq	-160(%rbp), %rsi
	movq	-120(%rbp), %rdi
	movq	-152(%rbp), %rax
	callq	*%rax
	xorl	%edi, %edi
	callq	_Exit@PLT
.LBB16_3:
	movq	-128(%rbp), %rcx
	movq	-120(%rbp), %rsi
	movq	-40(%rbp), %rdi
	movq	%rdi, -176(%rbp)
	leaq	.Lpalloc.variable.6(%rip), %r8
	cmpq	$23, %rdi
	jbe	.Ltmp16
.Ltmp17:
	movq	%rsi, %r11
	leaq	(%rsi,%rdi), %r10
	movq	$1, %rax
	movq	%r8, %rdx
	callq	*__palloc_range_stub@GOTPCREL(%rip)
.Ltmp16:
	movq	-176(%rbp), %rdx
	movq	-120(%rbp), %rax
	movb	(%rax,%rdx), %al
	movq	(%rcx), %rsi
	subq	$24, %rsi
	movq	palloc.room_view.v2(%rip), %rdx
	andq	%rdx, %rsi
	shrq	$3, %rsi
	movq	palloc.room_view.v2+16(%rip), %rdx
	movl	$0, (%rdx,%rsi)
	movb	$-125, 7(%rcx)
	addq	$176, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB16_4:
	.cfi_def_cfa %rbp, 16
	movq	-168(%rbp), %rsi
	movq	-160(%rbp), %rax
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
	movq	%rax, -152(%rbp)
	jmp	.LBB16_2
.Lfunc_end16:
	.size	on_error_path, .Lfunc_end16-on_error_path
	.cfi_endproc
	.globl	read_text
	.p2align	4, 0x90
	.type	read_text,@function
read_text:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$80, %rsp
	movq	%rdi, -16(%rbp)
	movl	%esi, -20(%rbp)
	movl	-20(%rbp), %eax
	movq	%rax, -32(%rbp)
	subq	$3, %rax
	ja	.LBB17_5
	movq	-32(%rbp), %rax
	leaq	.LJTI17_0(%rip), %rcx
	movslq	(%rcx,%rax,4), %rax
	addq	%rcx, %rax
	jmpq	*%rax
.LBB17_1:
	movq	-16(%rbp), %rcx
	movq	%rcx, -40(%rbp)
	movl	$138, %edi
	movq	strlen@GOTPCREL(%rip), %rsi
	movq	$-1, %r9
	movq	%rcx, %rdx
	callq	*__palloc_check_string@GOTPCREL(%rip)
	movq	-40(%rbp), %rdi
	callq	strlen@PLT
	movq	%rax, -8(%rbp)
	jmp	.LBB17_6
.LBB17_2:
	movq	-16(%rbp), %rcx
	movq	%rcx, -48(%rbp)
	movl	$282, %edi
	movq	strchr@GOTPCREL(%rip), %rsi
	movl	$33, %r8d
	movq	%rcx, %rdx
	callq	*__palloc_check_string_find@GOTPCREL(%rip)
	movq	-48(%rbp), %rdi
	movl	$33, %esi
	callq	strchr@PLT
	cmpq	$0, %rax
	setne	%al
	xorb	$-1, %al
	andb	$1, %al
	movzbl	%al, %eax
	movq	%rax, -8(%rbp)
	jmp	.LBB17_6
.LBB17_3:
	movq	-16(%rbp), %rcx
	movq	%rcx, -56(%rbp)
	movl	$74, %edi
	movq	memchr@GOTPCREL(%rip), %rsi
	movl	$33, %r8d
	movl	$25, %r9d
	movq	%rcx, %rdx
	callq	*__palloc_check_memory_find@GOTPCREL(%rip)
	movq	-56(%rbp), %rdi
	movl	$33, %esi
	movl	$25, %edx
	callq	memchr@PLT
	cmpq	$0, %rax
	setne	%al
	xorb	$-1, %al
	andb	$1, %al
	movzbl	%al, %eax
	movq	%rax, -8(%rbp)
	jmp	.LBB17_6
.LBB17_4:
	movq	-16(%rbp), %rcx
	movq	%rcx, -64(%rbp)
	movl	$306, %edi
	movq	strspn@GOTPCREL(%rip), %rsi
	leaq	table(%rip), %r9
	movq	%rcx, %rdx
	movq	%r9, %r8
	callq	*__palloc_check_strings@GOTPCREL(%rip)
	movq	-64(%rbp), %rdi
	leaq	table(%rip), %rsi
	callq	strspn@PLT
	movq	%rax, -8(%rbp)
	jmp	.LBB17_6
.LBB17_5:
	movq	-16(%rbp), %rcx
	movq	%rcx, -72(%rbp)
	movl	$226, %edi
	movq	strcmp@GOTPCREL(%rip), %rsi
	leaq	table(%rip), %r9
	movq	%rcx, %rdx
	movq	%r9, %r8
	movq	$-1, (%rsp)
	callq	*__palloc_check_compare@GOTPCREL(%rip)
	movq	-72(%rbp), %rdi
	leaq	table(%rip), %rsi
	callq	strcmp@PLT
	cltq
	movq	%rax, -8(%rbp)
.LBB17_6:
	movq	-8(%rbp), %rax
	addq	$80, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.Lfunc_end17:
	.size	read_text, .Lfunc_end17-read_text
	.cfi_endproc
	.section	.rodata,"a",@progbits
	.p2align	2, 0x0
.LJTI17_0:
	.long	.LBB17_1-.LJTI17_0
	.long	.LBB17_2-.LJTI17_0
	.long	.LBB17_3-.LJTI17_0
	.long	.LBB17_4-.LJTI17_0
	.text
	.globl	copy_padded
	.p2align	4, 0x90
	.type	copy_padded,@function
copy_padded:
	.cfi_startproc
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset %rbp, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register %rbp
	subq	$64, %rsp
	movq	%rdi, -8(%rbp)
	movq	%rsi, -16(%rbp)
	movq	%rdx, -24(%rbp)
	movq	-8(%rbp), %rcx
	movq	%rcx, -48(%rbp)
	movq	-16(%rbp), %r9
	movq	%r9, -40(%rbp)
	movq	-24(%rbp), %rax
	movq	%rax, -32(%rbp)
	movl	$170, %edi
	movq	strncpy@GOTPCREL(%rip), %rsi
	movq	%rcx, %rdx
	movq	%r9, %r8
	movq	%rax, (%rsp)
	callq	*__palloc_check_padded_copy@GOTPCREL(%rip)
	movq	-48(%rbp), %rdi
	movq	-40(%rbp), %rsi
	movq	-32(%rbp), %rdx
	callq	strncpy@PLT
	addq	$64, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.Lfunc_end18:
	.size	copy_padded, .Lfunc_end18-copy_padded
	.cfi_endproc
	.p2align	4, 0x90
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
	movq	-16(%rbp), %rdi
	movq	%rdi, -32(%rbp)
	movq	-8(%rbp), %rsi
	movq	-24(%rbp), %rcx
	movq	%rcx, %r8
	leaq	(%rdi,%r8), %r10
	movq	%rsi, %r11
	shrq	$32, %r11
	andl	$65504, %r11d
	addq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	movq	%rsi, %rax
	cmpq	(%r11), %rax
	jae	.Ltmp18
	mulq	8(%r11)
	movq	16(%r11), %r11
	imulq	%r11, %rdx
	cmpq	%rdx, %r10
	jl	.Ltmp18
	leaq	1(%r10), %rax
	cmpq	-8(%rdx,%r11), %rax
	jle	.Ltmp19
.Ltmp18:
	movq	%rsi, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
.Ltmp19:
	movq	-32(%rbp), %rax
	movb	$1, (%rax,%rcx)
	addq	$32, %rsp
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.Lfunc_end19:
	.size	store.rooted, .Lfunc_end19-store.rooted
	.cfi_endproc
	.section	.text.palloc.announce_allocators,"axR",@progbits
	.p2align	4, 0x90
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
.Lfunc_end20:
	.size	palloc.announce_allocators, .Lfunc_end20-palloc.announce_allocators
	.cfi_endproc
	.section	.text.palloc.check_overlap.v1,"axG",@progbits,palloc.check_overlap.v1,comdat
	.hidden	palloc.check_overlap.v1
	.weak	palloc.check_overlap.v1
	.p2align	4, 0x90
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
.Lfunc_end21:
	.size	palloc.check_overlap.v1, .Lfunc_end21-palloc.check_overlap.v1
	.cfi_endproc
	.section	.text.palloc.module_ctor,"axR",@progbits
	.p2align	4, 0x90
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
.Lfunc_end22:
	.size	palloc.module_ctor, .Lfunc_end22-palloc.module_ctor
	.cfi_endproc
	.section	.text.palloc.module_dtor,"axR",@progbits
	.p2align	4, 0x90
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
.Lfunc_end23:
	.size	palloc.module_dtor, .Lfunc_end23-palloc.module_dtor
	.cfi_endproc
	.type	.Lpalloc.padded.table,@object
	.local	.Lpalloc.padded.table
	.comm	.Lpalloc.padded.table,80,16
	.type	.L__const.in_filled_frame.filled,@object
	.section	.rodata,"a",@progbits
	.p2align	4, 0x0
.L__const.in_filled_frame.filled:
	.asciz	"filled\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000"
	.size	.L__const.in_filled_frame.filled, 24
	.type	.L__const.on_error_path.message,@object
	.p2align	4, 0x0
.L__const.on_error_path.message:
	.asciz	"error\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000"
	.size	.L__const.on_error_path.message, 24
	.type	.Lpalloc.variable,@object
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
	.quad	palloc.room_view.v2+48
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
	.quad	0
	.asciz	"large\000in_large_frame"
	.zero	3
	.size	.Lpalloc.variable.3, 40
	.type	.Lpalloc.variable.4,@object
	.p2align	3, 0x0
.Lpalloc.variable.4:
	.quad	0
	.quad	0
	.asciz	"filled\000in_filled_frame"
	.zero	1
	.size	.Lpalloc.variable.4, 40
	.type	.Lpalloc.variable.5,@object
	.p2align	3, 0x0
.Lpalloc.variable.5:
	.quad	0
	.quad	0
	.asciz	"message\000on_error_path"
	.zero	2
	.size	.Lpalloc.variable.5, 40
	.type	.Lpalloc.variable.6,@object
	.p2align	3, 0x0
.Lpalloc.variable.6:
	.quad	24
	.quad	0
	.asciz	"message\000on_error_path"
	.zero	2
	.size	.Lpalloc.variable.6, 40
	.type	.Lpalloc.variable.7,@object
	.p2align	3, 0x0
.Lpalloc.variable.7:
	.quad	0
	.quad	1
	.asciz	"table\000test/abi/Inputs/levels.cpp"
	.zero	7
	.size	.Lpalloc.variable.7, 56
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
	.type	.Lpalloc.note.8,@object
	.section	.note.palloc.globals,"ao",@note,.Lpalloc.padded.table,unique,2
	.p2align	2, 0x0
.Lpalloc.note.8:
	.long	7
	.long	24
	.long	1
	.asciz	"Palloc\000"
	.quad	(.Lpalloc.padded.table-.Lpalloc.note.8)+16
	.quad	24
	.quad	.Lpalloc.variable.7-.Lpalloc.note.8
	.size	.Lpalloc.note.8, 44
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
	.globl	table
.set table, .Lpalloc.padded.table+16
	.size	table, 24
	.section	".note.GNU-stack","",@progbits
