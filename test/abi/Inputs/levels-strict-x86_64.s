# Frozen. Never make it again: palloc-c++ --palloc-level=strict -O2 -DFIELDS -fno-asynchronous-unwind-tables
	.text
	.globl	store
	.type	store,@function
store:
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
	.globl	in_frame
	.type	in_frame,@function
in_frame:
	pushq	%r15
	pushq	%r14
	pushq	%r12
	pushq	%rbx
	subq	$88, %rsp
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
	popq	%rbx
	popq	%r12
	popq	%r14
	popq	%r15
	retq
.LBB1_1:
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
	.globl	make_array
	.type	make_array,@function
make_array:
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	movq	_Znam@GOTPCREL(%rip), %rax
	cmpq	%rax, 288(%rcx)
	jne	.LBB2_2
	movq	296(%rcx), %rax
.LBB2_2:
	pushq	%rax
	callq	*%rax
	popq	%rcx
	retq
	.globl	delete_array
	.type	delete_array,@function
delete_array:
	testq	%rdi, %rdi
	je	.LBB3_4
	movq	__palloc_allocators@GOTPCREL(%rip), %rcx
	movq	_ZdaPv@GOTPCREL(%rip), %rax
	cmpq	%rax, 416(%rcx)
	jne	.LBB3_3
	movq	424(%rcx), %rax
.LBB3_3:
	pushq	%rax
	callq	*%rax
	addq	$8, %rsp
.LBB3_4:
	retq
	.globl	copy
	.type	copy,@function
copy:
	pushq	%r14
	pushq	%rbx
	subq	$40, %rsp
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
	popq	%rbx
	popq	%r14
	jmp	strcpy@PLT
	.globl	store_in_field
	.type	store_in_field,@function
store_in_field:
	pushq	%rax
	movq	%rdi, %r10
	addq	%rsi, %rdi
	cmpq	$23, %rsi
	ja	.LBB5_6
.LBB5_1:
	movq	%r10, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %rsi
	movq	%r10, %rax
	mulq	8(%rsi,%rcx)
	cmpq	(%rsi,%rcx), %r10
	jae	.LBB5_8
	movq	16(%rsi,%rcx), %rax
	imulq	%rax, %rdx
	addq	%rdx, %rax
	cmpq	-8(%rax), %rdi
	jge	.LBB5_7
.LBB5_4:
	cmpq	%rdx, %rdi
	jl	.LBB5_7
.LBB5_5:
	movb	$1, (%rdi)
	popq	%rax
	retq
.LBB5_6:
	movq	%rsi, %rdx
	pushq	$9
	pushq	%rdi
	pushq	%r10
	callq	*__palloc_access_stub@GOTPCREL(%rip)
	leaq	.Lpalloc.field(%rip), %r8
	movl	$1, %esi
	movl	$24, %ecx
	movl	$1, %r9d
	callq	palloc.field_failed
	jmp	.LBB5_1
.LBB5_8:
	movq	%r10, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %rdi
	jl	.LBB5_4
.LBB5_7:
	pushq	$9
	pushq	%rdi
	pushq	%r10
	callq	*__palloc_access_stub@GOTPCREL(%rip)
	jmp	.LBB5_5
	.globl	copy_to_field
	.type	copy_to_field,@function
copy_to_field:
	pushq	%r14
	pushq	%rbx
	subq	$72, %rsp
	movq	%rsi, %rbx
	movq	%rdi, %r14
	movq	$0, 40(%rsp)
	leaq	.Lpalloc.field(%rip), %rax
	movq	%rax, 48(%rsp)
	movabsq	$2305843009213693952, %rax
	movq	%rax, 56(%rsp)
	movq	$0, 64(%rsp)
	movq	%rdi, 8(%rsp)
	movq	%rdi, 16(%rsp)
	movq	%rsi, 24(%rsp)
	movq	%rsi, 32(%rsp)
	movq	strcpy@GOTPCREL(%rip), %rsi
	leaq	8(%rsp), %rdx
	movl	$155, %edi
	movl	$2, %ecx
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r14, %rdi
	movq	%rbx, %rsi
	callq	strcpy@PLT
	addq	$72, %rsp
	popq	%rbx
	popq	%r14
	retq
	.globl	store_in_array
	.type	store_in_array,@function
store_in_array:
	cmpq	$24, %rsi
	jae	.LBB7_8
	movq	%rdi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r8
	movq	%rdi, %rax
	mulq	8(%r8,%rcx)
	addq	%rdi, %rsi
	cmpq	(%r8,%rcx), %rdi
	jae	.LBB7_7
	movq	16(%r8,%rcx), %rax
	imulq	%rax, %rdx
	addq	%rdx, %rax
	cmpq	-8(%rax), %rsi
	jge	.LBB7_5
.LBB7_4:
	cmpq	%rdx, %rsi
	jl	.LBB7_5
	movb	$1, (%rsi)
	retq
.LBB7_8:
	pushq	%rax
	leaq	.Lpalloc.assertion(%rip), %rdi
	leaq	.Lpalloc.assertion.6(%rip), %rsi
	movl	$1, %edx
	callq	*__palloc_assertion_failed@GOTPCREL(%rip)
.LBB7_7:
	movq	%rdi, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %rsi
	jl	.LBB7_4
.LBB7_5:
	pushq	$9
	pushq	%rsi
	pushq	%rdi
	callq	*__palloc_access_stub@GOTPCREL(%rip)
	movb	$1, (%rsi)
	retq
	.section	.text.unlikely.,"ax",@progbits
	.type	palloc.field_failed,@function
palloc.field_failed:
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
	movq	72(%rsp), %r11
	movq	%r11, (%rsp)
	callq	*__palloc_check_field@GOTPCREL(%rip)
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
	.section	.text.palloc.announce_allocators,"axR",@progbits
	.type	palloc.announce_allocators,@function
palloc.announce_allocators:
	pushq	%rax
	movl	$1, %edi
	callq	*__palloc_announce_allocators@GOTPCREL(%rip)
	popq	%rax
	retq
	.section	.text.palloc.module_ctor,"axR",@progbits
	.type	palloc.module_ctor,@function
palloc.module_ctor:
	pushq	%rax
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_checked_code_needs_libpalloc2_v1@GOTPCREL(%rip)
	movl	$2, %edi
	callq	*__palloc_announce_level@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	movl	$1, %esi
	callq	*__palloc_start_variables@GOTPCREL(%rip)
	popq	%rax
	retq
	.section	.text.palloc.module_dtor,"axR",@progbits
	.type	palloc.module_dtor,@function
palloc.module_dtor:
	pushq	%rax
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_unregister_globals@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	callq	*__palloc_stop_variables@GOTPCREL(%rip)
	popq	%rax
	retq
	.type	.Lpalloc.padded.table,@object
	.local	.Lpalloc.padded.table
	.comm	.Lpalloc.padded.table,80,16
	.type	.Lpalloc.assertion,@object
	.section	.rodata.str1.1,"aMS",@progbits,1
.Lpalloc.assertion:
	.asciz	"std::array::operator[]"
	.size	.Lpalloc.assertion, 23
	.type	.Lpalloc.assertion.6,@object
.Lpalloc.assertion.6:
	.asciz	"__n < this->size()"
	.size	.Lpalloc.assertion.6, 19
	.type	.Lpalloc.field,@object
	.section	.rodata,"a",@progbits
	.p2align	3, 0x0
.Lpalloc.field:
	.quad	24
	.quad	0
	.quad	0
	.asciz	"name\000Record"
	.zero	4
	.size	.Lpalloc.field, 40
	.type	.Lpalloc.variable,@object
	.p2align	3, 0x0
.Lpalloc.variable:
	.quad	0
	.quad	0
	.asciz	"local\000in_frame"
	.zero	1
	.size	.Lpalloc.variable, 32
	.type	.Lpalloc.variable.7,@object
	.p2align	3, 0x0
.Lpalloc.variable.7:
	.quad	0
	.quad	1
	.asciz	"table\000levels.cpp"
	.zero	7
	.size	.Lpalloc.variable.7, 40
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
