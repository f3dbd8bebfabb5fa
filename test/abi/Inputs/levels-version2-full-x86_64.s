# Frozen. Never make it again: palloc-c++ -O2 -DLIFETIMES -DVERSION_2
	.text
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
	movq	16(%r8,%rcx), %rax
	imulq	%rax, %rdx
	addq	%rdx, %rax
	cmpq	-8(%rax), %rsi
	jge	.LBB0_4
.LBB0_3:
	cmpq	%rdx, %rsi
	jl	.LBB0_4
	movb	$1, (%rsi)
	retq
.LBB0_6:
	movq	%rdi, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %rsi
	jl	.LBB0_3
.LBB0_4:
	movq	%rdi, %r11
	movq	%rsi, %r10
	callq	*__palloc_index_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
	movb	$1, (%rsi)
	retq
.Lfunc_end0:
	.size	store, .Lfunc_end0-store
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
	subq	$104, %rsp
	.cfi_def_cfa_offset 144
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rsi, %r15
	movq	%rdi, %rbx
	leaq	64(%rsp), %rdi
	leaq	144(%rsp), %rcx
	movq	palloc.room_view.v2(%rip), %r8
	leaq	.Lpalloc.variable(%rip), %rdx
	movl	$24, %esi
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	%rax, %r14
	movq	%rdx, %rdi
	leaq	-32(%rdx), %rax
	andq	palloc.room_view.v2(%rip), %rax
	shrq	$3, %rax
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rax)
	movl	$528408, 4(%rcx,%rax)
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB1_1
.LBB1_2:
	movq	%rbx, %rsi
	callq	*%r15
	movq	(%r14), %rax
	addq	$-24, %rax
	andq	palloc.room_view.v2(%rip), %rax
	shrq	$3, %rax
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rax)
	movb	$-125, 7(%r14)
	addq	$104, %rsp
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
.LBB1_1:
	.cfi_def_cfa_offset 144
	movq	%rdi, (%rsp)
	movq	%rdi, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	$0, 24(%rsp)
	movq	%rsp, %rdx
	movq	%rdi, %r12
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r12, %rdi
	movq	%rax, %r15
	jmp	.LBB1_2
.Lfunc_end1:
	.size	in_frame, .Lfunc_end1-in_frame
	.cfi_endproc
	.globl	make_array
	.p2align	4, 0x90
	.type	make_array,@function
make_array:
	.cfi_startproc
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	movq	_Znam@GOTPCREL(%rip), %rax
	cmpq	%rax, 288(%rcx)
	jne	.LBB2_2
	movq	296(%rcx), %rax
.LBB2_2:
	pushq	%rax
	.cfi_def_cfa_offset 16
	callq	*%rax
	popq	%rcx
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end2:
	.size	make_array, .Lfunc_end2-make_array
	.cfi_endproc
	.globl	delete_array
	.p2align	4, 0x90
	.type	delete_array,@function
delete_array:
	.cfi_startproc
	testq	%rdi, %rdi
	je	.LBB3_4
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	movq	_ZdaPv@GOTPCREL(%rip), %rax
	cmpq	%rax, 416(%rcx)
	jne	.LBB3_3
	movq	424(%rcx), %rax
.LBB3_3:
	pushq	%rax
	.cfi_def_cfa_offset 16
	callq	*%rax
	addq	$8, %rsp
	.cfi_def_cfa_offset 8
.LBB3_4:
	retq
.Lfunc_end3:
	.size	delete_array, .Lfunc_end3-delete_array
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
	pushq	%rax
	.cfi_def_cfa_offset 32
	.cfi_offset %rbx, -24
	.cfi_offset %r14, -16
	movq	%rsi, %rbx
	movq	%rdi, %r14
	movq	strcpy@GOTPCREL(%rip), %rsi
	movl	$154, %edi
	movq	%r14, %rdx
	movq	%r14, %rcx
	movq	%rbx, %r8
	movq	%rbx, %r9
	callq	*__palloc_check_copy@GOTPCREL(%rip)
	movq	%r14, %rdi
	movq	%rbx, %rsi
	addq	$8, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	jmp	strcpy@PLT
.Lfunc_end4:
	.size	copy, .Lfunc_end4-copy
	.cfi_endproc
	.globl	after_scope
	.p2align	4, 0x90
	.type	after_scope,@function
after_scope:
	.cfi_startproc
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%r12
	.cfi_def_cfa_offset 32
	pushq	%rbx
	.cfi_def_cfa_offset 40
	subq	$104, %rsp
	.cfi_def_cfa_offset 144
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rsi, %rbx
	movq	%rdi, %r15
	leaq	64(%rsp), %rdi
	leaq	144(%rsp), %rcx
	movq	palloc.room_view.v2(%rip), %r8
	leaq	.Lpalloc.variable.1(%rip), %rdx
	movl	$24, %esi
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	%rax, %r14
	movq	%rdx, %rdi
	leaq	-32(%rdx), %rax
	andq	palloc.room_view.v2(%rip), %rax
	shrq	$3, %rax
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rax)
	movl	$528408, 4(%rcx,%rax)
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB5_1
.LBB5_2:
	xorl	%esi, %esi
	callq	*%r15
	movq	(%r14), %rax
	addq	$-24, %rax
	andq	palloc.room_view.v2(%rip), %rax
	shrq	$3, %rax
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rax)
	movb	$-127, 7(%r14)
	movb	$-127, 55(%rsp)
	callq	*%rbx
	movq	(%r14), %rax
	addq	$-24, %rax
	andq	palloc.room_view.v2(%rip), %rax
	shrq	$3, %rax
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rax)
	movb	$-125, 7(%r14)
	xorl	%eax, %eax
	addq	$104, %rsp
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
	.cfi_def_cfa_offset 144
	movq	%rdi, (%rsp)
	movq	%rdi, 8(%rsp)
	xorps	%xmm0, %xmm0
	movups	%xmm0, 16(%rsp)
	movq	%rsp, %rdx
	movq	%rdi, %r12
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r12, %rdi
	movq	%rax, %r15
	jmp	.LBB5_2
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
	pushq	%r15
	pushq	%r14
	pushq	%r13
	pushq	%r12
	pushq	%rbx
	subq	$40, %rsp
	.cfi_offset %rbx, -56
	.cfi_offset %r12, -48
	.cfi_offset %r13, -40
	.cfi_offset %r14, -32
	.cfi_offset %r15, -24
	movq	%rdx, %r15
	movq	%rsi, %r14
	movq	%rdi, %r13
	movq	%rsp, %rbx
	movq	%rdi, %rax
	orq	$15, %rax
	movq	%rsp, %rcx
	addq	$48, %rax
	andq	$-16, %rax
	movq	%rcx, %rdx
	subq	%rax, %rdx
	movq	%rdx, %rsp
	negq	%rax
	leaq	(%rcx,%rax), %r12
	addq	$32, %r12
	leaq	16(%rbp), %rcx
	leaq	.Lpalloc.variable.2(%rip), %rdx
	movl	$1, %r8d
	movq	%r12, %rdi
	movq	%r13, %rsi
	callq	*__palloc_enter_local_v2@GOTPCREL(%rip)
	movq	%r12, %rdi
	movq	%r13, %rsi
	callq	*__palloc_paint_variable@GOTPCREL(%rip)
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
	movl	$131, %edx
	movq	%rbx, %rsi
	callq	*__palloc_end_stack@GOTPCREL(%rip)
	leaq	-40(%rbp), %rsp
	popq	%rbx
	popq	%r12
	popq	%r13
	popq	%r14
	popq	%r15
	popq	%rbp
	.cfi_def_cfa %rsp, 8
	retq
.LBB6_1:
	.cfi_def_cfa %rbp, 16
	movq	%r12, -72(%rbp)
	movq	%r12, -64(%rbp)
	movq	%r14, -56(%rbp)
	movq	$0, -48(%rbp)
	leaq	-72(%rbp), %rdx
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, %r15
	jmp	.LBB6_2
.Lfunc_end6:
	.size	in_sized_frame, .Lfunc_end6-in_sized_frame
	.cfi_endproc
	.globl	copy_bytes
	.p2align	4, 0x90
	.type	copy_bytes,@function
copy_bytes:
	.cfi_startproc
	movq	%rdx, %r8
	movq	%rsi, %r9
	shrq	$32, %r9
	andl	$65504, %r9d
	movq	__palloc_zones_v1@GOTPCREL(%rip), %rcx
	movq	%rsi, %rax
	mulq	8(%rcx,%r9)
	cmpq	(%rcx,%r9), %rsi
	jae	.LBB7_14
	incq	%rdx
	imulq	16(%rcx,%r9), %rdx
.LBB7_2:
	movq	-8(%rdx), %rax
	subq	%rsi, %rax
	jl	.LBB7_12
	cmpq	%rax, %r8
	ja	.LBB7_12
.LBB7_4:
	movq	%rdi, %r9
	shrq	$32, %r9
	andl	$65504, %r9d
	movq	%rdi, %rax
	mulq	8(%rcx,%r9)
	cmpq	(%rcx,%r9), %rdi
	jae	.LBB7_13
	incq	%rdx
	imulq	16(%rcx,%r9), %rdx
.LBB7_6:
	movq	-8(%rdx), %rax
	subq	%rdi, %rax
	jl	.LBB7_11
	cmpq	%rax, %r8
	ja	.LBB7_11
.LBB7_8:
	movq	%rdi, %rax
	subq	%rsi, %rax
	movq	%rax, %rcx
	negq	%rcx
	cmovsq	%rax, %rcx
	cmpq	%r8, %rcx
	jb	.LBB7_9
	movq	%r8, %rdx
	jmp	memcpy@PLT
.LBB7_14:
	movq	%rsi, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	movq	%rax, %rdx
	jmp	.LBB7_2
.LBB7_13:
	movq	%rdi, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	movq	%rax, %rdx
	jmp	.LBB7_6
.LBB7_9:
	pushq	%rax
	.cfi_def_cfa_offset 16
	movq	%r8, %rdx
	xorl	%ecx, %ecx
	callq	palloc.check_overlap.v1
	addq	$8, %rsp
	.cfi_def_cfa_offset 8
	movq	%r8, %rdx
	jmp	memcpy@PLT
.LBB7_12:
	movabsq	$4611686018427387904, %rdx
	movq	%rsi, %r11
	movq	%rsi, %r10
	movq	%r8, %rax
	callq	*__palloc_range_stub@GOTPCREL(%rip)
	jmp	.LBB7_4
.LBB7_11:
	movl	$1, %edx
	movq	%rdi, %r11
	movq	%rdi, %r10
	movq	%r8, %rax
	callq	*__palloc_range_stub@GOTPCREL(%rip)
	jmp	.LBB7_8
.Lfunc_end7:
	.size	copy_bytes, .Lfunc_end7-copy_bytes
	.cfi_endproc
	.globl	release
	.p2align	4, 0x90
	.type	release,@function
release:
	.cfi_startproc
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	movq	free@GOTPCREL(%rip), %rax
	cmpq	%rax, 16(%rcx)
	jne	.LBB8_2
	movq	24(%rcx), %rax
.LBB8_2:
	pushq	%rax
	.cfi_def_cfa_offset 16
	callq	*%rax
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end8:
	.size	release, .Lfunc_end8-release
	.cfi_endproc
	.globl	last_byte
	.p2align	4, 0x90
	.type	last_byte,@function
last_byte:
	.cfi_startproc
	movq	palloc.room_view.v2+8(%rip), %rax
	movq	-8(%rax), %rcx
	andq	%rdi, %rcx
	shrq	$3, %rcx
	cmpb	$31, (%rax,%rcx)
	jb	.LBB9_1
.LBB9_3:
	movb	$1, 23(%rdi)
	retq
.LBB9_1:
	movzbl	(%rax,%rcx), %eax
	movl	%edi, %ecx
	andl	$7, %ecx
	subl	%ecx, %eax
	cmpl	$23, %eax
	jg	.LBB9_3
	movq	%rdi, %r11
	callq	*__palloc_field_stub@GOTPCREL(%rip)
	.byte	169
	.long	12648727
	movb	$1, 23(%rdi)
	retq
.Lfunc_end9:
	.size	last_byte, .Lfunc_end9-last_byte
	.cfi_endproc
	.globl	store_by_view
	.p2align	4, 0x90
	.type	store_by_view,@function
store_by_view:
	.cfi_startproc
	movq	%rdi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r8
	movq	%rdi, %rax
	mulq	8(%r8,%rcx)
	addq	%rdi, %rsi
	cmpq	(%r8,%rcx), %rdi
	jae	.LBB10_6
	movq	16(%r8,%rcx), %rax
	imulq	%rax, %rdx
	addq	%rdx, %rax
	cmpq	-8(%rax), %rsi
	jge	.LBB10_4
.LBB10_3:
	cmpq	%rdx, %rsi
	jl	.LBB10_4
	movb	$1, (%rsi)
	retq
.LBB10_6:
	movq	%rdi, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %rsi
	jl	.LBB10_3
.LBB10_4:
	movq	%rdi, %r11
	movq	%rsi, %r10
	callq	*__palloc_index_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
	movb	$1, (%rsi)
	retq
.Lfunc_end10:
	.size	store_by_view, .Lfunc_end10-store_by_view
	.cfi_endproc
	.globl	either_byte
	.p2align	4, 0x90
	.type	either_byte,@function
either_byte:
	.cfi_startproc
	movl	%esi, %eax
	leaq	(%rdi,%rax), %r10
	addq	$22, %r10
	movq	palloc.room_view.v2+8(%rip), %rax
	movq	-8(%rax), %rcx
	andq	%rdi, %rcx
	shrq	$3, %rcx
	cmpb	$31, (%rax,%rcx)
	jb	.LBB11_1
.LBB11_3:
	movb	$1, (%r10)
	retq
.LBB11_1:
	movzbl	(%rax,%rcx), %eax
	movl	%edi, %ecx
	andl	$7, %ecx
	subl	%ecx, %eax
	cmpl	$23, %eax
	jg	.LBB11_3
	movq	%rdi, %r11
	callq	*__palloc_index_stub@GOTPCREL(%rip)
	.byte	169
	.long	65793
	movb	$1, (%r10)
	retq
.Lfunc_end11:
	.size	either_byte, .Lfunc_end11-either_byte
	.cfi_endproc
	.section	.text.unlikely.,"ax",@progbits
	.globl	store_rarely
	.type	store_rarely,@function
store_rarely:
	.cfi_startproc
	leaq	(%rdi,%rsi), %r10
	movq	%rdi, %rax
	callq	*__palloc_quick_stub@GOTPCREL(%rip)
	.byte	169
	.long	65792
	movb	$1, (%rdi,%rsi)
	retq
.Lfunc_end12:
	.size	store_rarely, .Lfunc_end12-store_rarely
	.cfi_endproc
	.text
	.globl	store_up_to
	.p2align	4, 0x90
	.type	store_up_to,@function
store_up_to:
	.cfi_startproc
	testq	%rsi, %rsi
	js	.LBB13_6
	movq	%rsi, %rcx
	movq	%rdi, %rsi
	shrq	$32, %rsi
	andl	$65504, %esi
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r8
	movq	%rdi, %rax
	mulq	8(%r8,%rsi)
	cmpq	(%r8,%rsi), %rdi
	jae	.LBB13_8
	incq	%rdx
	imulq	16(%r8,%rsi), %rdx
.LBB13_3:
	incq	%rcx
	movq	-8(%rdx), %rax
	subq	%rdi, %rax
	jl	.LBB13_7
	cmpq	%rax, %rcx
	ja	.LBB13_7
.LBB13_5:
	movl	$1, %esi
	movq	%rcx, %rdx
	jmp	memset@PLT
.LBB13_6:
	retq
.LBB13_8:
	movq	%rdi, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	movq	%rax, %rdx
	jmp	.LBB13_3
.LBB13_7:
	movl	$1, %edx
	movq	%rdi, %r11
	movq	%rdi, %r10
	movq	%rcx, %rax
	callq	*__palloc_range_stub@GOTPCREL(%rip)
	jmp	.LBB13_5
.Lfunc_end13:
	.size	store_up_to, .Lfunc_end13-store_up_to
	.cfi_endproc
	.globl	in_large_frame
	.p2align	4, 0x90
	.type	in_large_frame,@function
in_large_frame:
	.cfi_startproc
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%r12
	.cfi_def_cfa_offset 32
	pushq	%rbx
	.cfi_def_cfa_offset 40
	subq	$2104, %rsp
	.cfi_def_cfa_offset 2144
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rsi, %r15
	movq	%rdi, %rbx
	leaq	64(%rsp), %rdi
	leaq	2144(%rsp), %rcx
	leaq	.Lpalloc.variable.3(%rip), %rdx
	movl	$2024, %esi
	movl	$1, %r8d
	callq	*__palloc_enter_movable_v2@GOTPCREL(%rip)
	movq	%rax, %r14
	movq	%rdx, %r12
	movl	$2024, %esi
	movq	%rdx, %rdi
	callq	*__palloc_paint_variable@GOTPCREL(%rip)
	leaq	2000(%r12), %rdi
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB14_1
.LBB14_2:
	movq	%rbx, %rsi
	callq	*%r15
	movq	$-2024, %rdi
	addq	(%r14), %rdi
	movl	$2024, %esi
	callq	*__palloc_clear_variable@GOTPCREL(%rip)
	movb	$-125, 7(%r14)
	addq	$2104, %rsp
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
.LBB14_1:
	.cfi_def_cfa_offset 2144
	movq	%rdi, (%rsp)
	movq	%r12, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	$0, 24(%rsp)
	movq	%rsp, %rdx
	movq	%rdi, %r12
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r12, %rdi
	movq	%rax, %r15
	jmp	.LBB14_2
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
	pushq	%r15
	.cfi_def_cfa_offset 24
	pushq	%r14
	.cfi_def_cfa_offset 32
	pushq	%r13
	.cfi_def_cfa_offset 40
	pushq	%r12
	.cfi_def_cfa_offset 48
	pushq	%rbx
	.cfi_def_cfa_offset 56
	subq	$120, %rsp
	.cfi_def_cfa_offset 176
	.cfi_offset %rbx, -56
	.cfi_offset %r12, -48
	.cfi_offset %r13, -40
	.cfi_offset %r14, -32
	.cfi_offset %r15, -24
	.cfi_offset %rbp, -16
	leaq	80(%rsp), %rbx
	movaps	.L__const.in_filled_frame.filled(%rip), %xmm0
	movaps	%xmm0, 80(%rsp)
	movq	$0, 96(%rsp)
	leaq	40(%rsp), %r13
	testq	%rsi, %rsi
	je	.LBB15_1
	movq	%rsi, %r15
	movq	%rdi, %r14
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	movzbl	(%rcx,%rax), %ebp
	leaq	176(%rsp), %rcx
	movq	palloc.room_view.v2(%rip), %r8
	leaq	.Lpalloc.variable.4(%rip), %rdx
	movl	$24, %esi
	movq	%rbx, %rdi
	callq	*__palloc_enter_in_use_v2@GOTPCREL(%rip)
	movq	%rax, %r12
	movq	%rdx, %rbx
	leaq	-32(%rdx), %rax
	andq	palloc.room_view.v2(%rip), %rax
	shrq	$3, %rax
	movq	palloc.room_view.v2+16(%rip), %rcx
	movl	$0, (%rcx,%rax)
	movl	$528408, 4(%rcx,%rax)
	testb	%bpl, %bpl
	jne	.LBB15_7
.LBB15_3:
	movq	%rbx, %rdi
	movq	%r14, %rsi
	callq	*%r15
	jmp	.LBB15_4
.LBB15_1:
	movq	%r13, %r12
.LBB15_4:
	movzbl	(%rbx), %eax
	cmpq	%r13, %r12
	je	.LBB15_6
	movq	(%r12), %rcx
	addq	$-24, %rcx
	andq	palloc.room_view.v2(%rip), %rcx
	shrq	$3, %rcx
	movq	palloc.room_view.v2+16(%rip), %rdx
	movl	$0, (%rdx,%rcx)
.LBB15_6:
	movb	$-125, 7(%r12)
	addq	$120, %rsp
	.cfi_def_cfa_offset 56
	popq	%rbx
	.cfi_def_cfa_offset 48
	popq	%r12
	.cfi_def_cfa_offset 40
	popq	%r13
	.cfi_def_cfa_offset 32
	popq	%r14
	.cfi_def_cfa_offset 24
	popq	%r15
	.cfi_def_cfa_offset 16
	popq	%rbp
	.cfi_def_cfa_offset 8
	retq
.LBB15_7:
	.cfi_def_cfa_offset 176
	movq	%rbx, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	%r14, 24(%rsp)
	movq	$0, 32(%rsp)
	leaq	8(%rsp), %rdx
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, %r15
	jmp	.LBB15_3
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
	pushq	%r15
	.cfi_def_cfa_offset 24
	pushq	%r14
	.cfi_def_cfa_offset 32
	pushq	%rbx
	.cfi_def_cfa_offset 40
	subq	$104, %rsp
	.cfi_def_cfa_offset 144
	.cfi_offset %rbx, -40
	.cfi_offset %r14, -32
	.cfi_offset %r15, -24
	.cfi_offset %rbp, -16
	movq	%rdi, %rbx
	leaq	64(%rsp), %rdi
	movaps	.L__const.on_error_path.message(%rip), %xmm0
	movaps	%xmm0, 64(%rsp)
	movq	$0, 80(%rsp)
	testq	%rsi, %rsi
	jne	.LBB16_1
	cmpq	$23, %rbx
	ja	.LBB16_6
.LBB16_4:
	movzbl	64(%rsp,%rbx), %eax
	addq	$104, %rsp
	.cfi_def_cfa_offset 40
	popq	%rbx
	.cfi_def_cfa_offset 32
	popq	%r14
	.cfi_def_cfa_offset 24
	popq	%r15
	.cfi_def_cfa_offset 16
	popq	%rbp
	.cfi_def_cfa_offset 8
	retq
.LBB16_1:
	.cfi_def_cfa_offset 144
	movq	%rsi, %r14
	movl	%esi, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	movzbl	(%rcx,%rax), %ebp
	leaq	144(%rsp), %rcx
	leaq	.Lpalloc.variable.5(%rip), %rdx
	movl	$24, %esi
	callq	*__palloc_enter_in_use@GOTPCREL(%rip)
	movq	%rdx, %r15
	testb	%bpl, %bpl
	jne	.LBB16_5
.LBB16_2:
	movq	%r15, %rdi
	movq	%rbx, %rsi
	callq	*%r14
	xorl	%edi, %edi
	callq	_Exit@PLT
.LBB16_6:
	leaq	(%rdi,%rbx), %r10
	leaq	.Lpalloc.variable.6(%rip), %rdx
	movl	$1, %eax
	movq	%rdi, %r11
	callq	*__palloc_range_stub@GOTPCREL(%rip)
	jmp	.LBB16_4
.LBB16_5:
	movq	%r15, (%rsp)
	movq	%r15, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	$0, 24(%rsp)
	movq	%rsp, %rdx
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r14, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, %r14
	jmp	.LBB16_2
.Lfunc_end16:
	.size	on_error_path, .Lfunc_end16-on_error_path
	.cfi_endproc
	.globl	read_text
	.p2align	4, 0x90
	.type	read_text,@function
read_text:
	.cfi_startproc
	pushq	%r14
	.cfi_def_cfa_offset 16
	pushq	%rbx
	.cfi_def_cfa_offset 24
	pushq	%rax
	.cfi_def_cfa_offset 32
	.cfi_offset %rbx, -24
	.cfi_offset %r14, -16
	movq	%rdi, %rbx
	cmpl	$3, %esi
	ja	.LBB17_7
	movl	%esi, %eax
	leaq	.LJTI17_0(%rip), %rcx
	movslq	(%rcx,%rax,4), %rax
	addq	%rcx, %rax
	jmpq	*%rax
.LBB17_2:
	movq	strlen@GOTPCREL(%rip), %rsi
	movl	$138, %edi
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	movq	$-1, %r9
	callq	*__palloc_check_string@GOTPCREL(%rip)
	movq	%rbx, %rdi
	addq	$8, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	jmp	strlen@PLT
.LBB17_5:
	.cfi_def_cfa_offset 32
	movq	memchr@GOTPCREL(%rip), %rsi
	movl	$74, %edi
	movl	$33, %r8d
	movl	$25, %r9d
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	callq	*__palloc_check_memory_find@GOTPCREL(%rip)
	movl	$25, %edx
	movq	%rbx, %rdi
	movl	$33, %esi
	callq	memchr@PLT
	jmp	.LBB17_4
.LBB17_6:
	movq	strspn@GOTPCREL(%rip), %rsi
	leaq	table(%rip), %r14
	movl	$306, %edi
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	movq	%r14, %r8
	movq	%r14, %r9
	callq	*__palloc_check_strings@GOTPCREL(%rip)
	movq	%rbx, %rdi
	movq	%r14, %rsi
	addq	$8, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	jmp	strspn@PLT
.LBB17_3:
	.cfi_def_cfa_offset 32
	movq	strchr@GOTPCREL(%rip), %rsi
	movl	$282, %edi
	movl	$33, %r8d
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	callq	*__palloc_check_string_find@GOTPCREL(%rip)
	movq	%rbx, %rdi
	movl	$33, %esi
	callq	strchr@PLT
.LBB17_4:
	movq	%rax, %rcx
	xorl	%eax, %eax
	testq	%rcx, %rcx
	sete	%al
	jmp	.LBB17_8
.LBB17_7:
	movq	$-1, (%rsp)
	movq	strcmp@GOTPCREL(%rip), %rsi
	leaq	table(%rip), %r14
	movl	$226, %edi
	movq	%rbx, %rdx
	movq	%rbx, %rcx
	movq	%r14, %r8
	movq	%r14, %r9
	callq	*__palloc_check_compare@GOTPCREL(%rip)
	movq	%rbx, %rdi
	movq	%r14, %rsi
	callq	strcmp@PLT
	cltq
.LBB17_8:
	addq	$8, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end17:
	.size	read_text, .Lfunc_end17-read_text
	.cfi_endproc
	.section	.rodata,"a",@progbits
	.p2align	2, 0x0
.LJTI17_0:
	.long	.LBB17_2-.LJTI17_0
	.long	.LBB17_3-.LJTI17_0
	.long	.LBB17_5-.LJTI17_0
	.long	.LBB17_6-.LJTI17_0
	.text
	.globl	copy_padded
	.p2align	4, 0x90
	.type	copy_padded,@function
copy_padded:
	.cfi_startproc
	pushq	%r15
	.cfi_def_cfa_offset 16
	pushq	%r14
	.cfi_def_cfa_offset 24
	pushq	%rbx
	.cfi_def_cfa_offset 32
	subq	$16, %rsp
	.cfi_def_cfa_offset 48
	.cfi_offset %rbx, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rdx, %rbx
	movq	%rsi, %r14
	movq	%rdi, %r15
	movq	%rdx, (%rsp)
	movq	strncpy@GOTPCREL(%rip), %rsi
	movl	$170, %edi
	movq	%r15, %rdx
	movq	%r15, %rcx
	movq	%r14, %r8
	movq	%r14, %r9
	callq	*__palloc_check_padded_copy@GOTPCREL(%rip)
	movq	%r15, %rdi
	movq	%r14, %rsi
	movq	%rbx, %rdx
	addq	$16, %rsp
	.cfi_def_cfa_offset 32
	popq	%rbx
	.cfi_def_cfa_offset 24
	popq	%r14
	.cfi_def_cfa_offset 16
	popq	%r15
	.cfi_def_cfa_offset 8
	jmp	strncpy@PLT
.Lfunc_end18:
	.size	copy_padded, .Lfunc_end18-copy_padded
	.cfi_endproc
	.section	.text.palloc.announce_allocators,"axR",@progbits
	.p2align	4, 0x90
	.type	palloc.announce_allocators,@function
palloc.announce_allocators:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	movl	$1, %edi
	callq	*__palloc_announce_allocators@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end19:
	.size	palloc.announce_allocators, .Lfunc_end19-palloc.announce_allocators
	.cfi_endproc
	.section	.text.palloc.check_overlap.v1,"axG",@progbits,palloc.check_overlap.v1,comdat
	.hidden	palloc.check_overlap.v1
	.weak	palloc.check_overlap.v1
	.p2align	4, 0x90
	.type	palloc.check_overlap.v1,@function
palloc.check_overlap.v1:
	.cfi_startproc
	pushq	%r10
	.cfi_def_cfa_offset 16
	pushq	%r9
	.cfi_def_cfa_offset 24
	pushq	%r8
	.cfi_def_cfa_offset 32
	pushq	%rdi
	.cfi_def_cfa_offset 40
	pushq	%rsi
	.cfi_def_cfa_offset 48
	pushq	%rdx
	.cfi_def_cfa_offset 56
	pushq	%rcx
	.cfi_def_cfa_offset 64
	pushq	%rax
	.cfi_def_cfa_offset 72
	pushq	%rax
	.cfi_def_cfa_offset 80
	.cfi_offset %rax, -72
	.cfi_offset %rcx, -64
	.cfi_offset %rdx, -56
	.cfi_offset %rsi, -48
	.cfi_offset %rdi, -40
	.cfi_offset %r8, -32
	.cfi_offset %r9, -24
	.cfi_offset %r10, -16
	movq	72(%rsp), %r8
	callq	*__palloc_check_overlap@GOTPCREL(%rip)
	addq	$8, %rsp
	.cfi_def_cfa_offset 72
	popq	%rax
	.cfi_def_cfa_offset 64
	popq	%rcx
	.cfi_def_cfa_offset 56
	popq	%rdx
	.cfi_def_cfa_offset 48
	popq	%rsi
	.cfi_def_cfa_offset 40
	popq	%rdi
	.cfi_def_cfa_offset 32
	popq	%r8
	.cfi_def_cfa_offset 24
	popq	%r9
	.cfi_def_cfa_offset 16
	popq	%r10
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end20:
	.size	palloc.check_overlap.v1, .Lfunc_end20-palloc.check_overlap.v1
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
	leaq	palloc.room_view.v2(%rip), %rdi
	callq	*__palloc_checked_code_needs_libpalloc2_v2@GOTPCREL(%rip)
	movl	$1, %edi
	callq	*__palloc_announce_level@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_start_variables@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end21:
	.size	palloc.module_ctor, .Lfunc_end21-palloc.module_ctor
	.cfi_endproc
	.section	.text.palloc.module_dtor,"axR",@progbits
	.p2align	4, 0x90
	.type	palloc.module_dtor,@function
palloc.module_dtor:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_unregister_globals@GOTPCREL(%rip)
	leaq	palloc.room_view.v2(%rip), %rdi
	callq	*__palloc_remove_room_view@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	callq	*__palloc_stop_variables@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end22:
	.size	palloc.module_dtor, .Lfunc_end22-palloc.module_dtor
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
