# Frozen. Never make it again: palloc-c++ -O2 -DLIFETIMES
	.text
	.globl	store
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
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %rsi
	jl	.LBB0_3
.LBB0_4:
	addq	$-128, %rsp
	pushq	$9
	pushq	%rsi
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	movb	$1, (%rsi)
	retq
	.cfi_endproc
	.globl	in_frame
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
	movq	%rsi, %r14
	movq	%rdi, %rbx
	leaq	48(%rsp), %rdi
	leaq	128(%rsp), %rcx
	leaq	.Lpalloc.variable(%rip), %rdx
	movl	$24, %esi
	callq	*__palloc_enter_movable@GOTPCREL(%rip)
	movq	%rax, %r15
	movq	%rdx, %rdi
	movl	%r14d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB1_1
.LBB1_2:
	movq	%rbx, %rsi
	callq	*%r14
	movb	$-125, 7(%r15)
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
.LBB1_1:
	.cfi_def_cfa_offset 128
	movq	%rdi, (%rsp)
	movq	%rdi, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	$0, 24(%rsp)
	movq	%rsp, %rdx
	movq	%rdi, %r12
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r14, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r12, %rdi
	movq	%rax, %r14
	jmp	.LBB1_2
	.cfi_endproc
	.globl	make_array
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
	.cfi_endproc
	.globl	delete_array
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
	.cfi_endproc
	.globl	copy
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
	movl	$154, %edi
	movl	$2, %ecx
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r14, %rdi
	movq	%rbx, %rsi
	addq	$40, %rsp
	.cfi_def_cfa_offset 24
	popq	%rbx
	.cfi_def_cfa_offset 16
	popq	%r14
	.cfi_def_cfa_offset 8
	jmp	strcpy@PLT
	.cfi_endproc
	.globl	after_scope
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
	subq	$88, %rsp
	.cfi_def_cfa_offset 128
	.cfi_offset %rbx, -40
	.cfi_offset %r12, -32
	.cfi_offset %r14, -24
	.cfi_offset %r15, -16
	movq	%rsi, %rbx
	movq	%rdi, %r15
	leaq	48(%rsp), %rdi
	leaq	128(%rsp), %rcx
	leaq	.Lpalloc.variable.1(%rip), %rdx
	movl	$24, %esi
	callq	*__palloc_enter_movable@GOTPCREL(%rip)
	movq	%rax, %r14
	movq	%rdx, %rdi
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB5_1
.LBB5_2:
	xorl	%esi, %esi
	callq	*%r15
	movb	$-127, 7(%r14)
	movb	$-127, 39(%rsp)
	callq	*%rbx
	movb	$-125, 7(%r14)
	xorl	%eax, %eax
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
	leaq	16(%rbp), %rcx
	leaq	.Lpalloc.variable.2(%rip), %rdx
	movq	%r12, %rdi
	callq	*__palloc_enter_local@GOTPCREL(%rip)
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
	movl	$524282, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, %r15
	jmp	.LBB6_2
	.cfi_endproc
	.globl	copy_bytes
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
	movabsq	$4611686018427387904, %rax
	addq	$-128, %rsp
	pushq	%rax
	pushq	%r8
	pushq	%rsi
	pushq	%rsi
	callq	*__palloc_check_stub@GOTPCREL(%rip)
	jmp	.LBB7_4
.LBB7_11:
	addq	$-128, %rsp
	pushq	$1
	pushq	%r8
	pushq	%rdi
	pushq	%rdi
	callq	*__palloc_check_stub@GOTPCREL(%rip)
	jmp	.LBB7_8
	.cfi_endproc
	.globl	release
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
	.cfi_endproc
	.globl	last_byte
	.type	last_byte,@function
last_byte:
	.cfi_startproc
	movq	%rdi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %rsi
	movq	%rdi, %rax
	mulq	8(%rsi,%rcx)
	cmpq	(%rsi,%rcx), %rdi
	jae	.LBB9_5
	incq	%rdx
	imulq	16(%rsi,%rcx), %rdx
.LBB9_2:
	leaq	24(%rdi), %rax
	cmpq	-8(%rdx), %rax
	jg	.LBB9_3
	movb	$1, 23(%rdi)
	retq
.LBB9_5:
	movq	%rdi, %rax
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	movq	%rax, %rdx
	jmp	.LBB9_2
.LBB9_3:
	addq	$-128, %rsp
	pushq	$1507337
	pushq	%rdi
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	movb	$1, 23(%rdi)
	retq
	.cfi_endproc
	.globl	store_by_view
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
	addq	$-128, %rsp
	callq	*__palloc_lookup_leaf_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %rsi
	jl	.LBB10_3
.LBB10_4:
	addq	$-128, %rsp
	pushq	$9
	pushq	%rsi
	pushq	%rdi
	callq	*__palloc_access_leaf_stub@GOTPCREL(%rip)
	movb	$1, (%rsi)
	retq
	.cfi_endproc
	.section	.text.palloc.announce_allocators,"axR",@progbits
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
	.cfi_endproc
	.section	.text.palloc.check_overlap.v1,"axG",@progbits,palloc.check_overlap.v1,comdat
	.hidden	palloc.check_overlap.v1
	.weak	palloc.check_overlap.v1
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
	.cfi_endproc
	.section	.text.palloc.module_ctor,"axR",@progbits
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
	leaq	palloc.note_users.v1(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_start_variables@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
	.cfi_endproc
	.section	.text.palloc.module_dtor,"axR",@progbits
	.type	palloc.module_dtor,@function
palloc.module_dtor:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_unregister_globals@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	callq	*__palloc_stop_variables@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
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
	.type	.Lpalloc.variable.1,@object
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
	.asciz	"table\000levels.cpp"
	.zero	7
	.size	.Lpalloc.variable.3, 40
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
	.globl	table
.set table, .Lpalloc.padded.table+16
	.size	table, 24
	.section	".note.GNU-stack","",@progbits
