# Frozen. Never make it again: palloc-c++ -fsanitize=address -O2 -fno-asynchronous-unwind-tables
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
	pushq	%rbp
	movq	%rsp, %rbp
	pushq	%r15
	pushq	%r14
	pushq	%r12
	pushq	%rbx
	subq	$80, %rsp
	movq	%rsi, %r14
	movq	%rdi, %rbx
	leaq	-96(%rbp), %rdi
	leaq	16(%rbp), %rcx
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
	addq	$80, %rsp
	popq	%rbx
	popq	%r12
	popq	%r14
	popq	%r15
	popq	%rbp
	retq
.LBB1_1:
	movq	%rdi, -64(%rbp)
	movq	%rdi, -56(%rbp)
	movq	%rbx, -48(%rbp)
	movq	$0, -40(%rbp)
	leaq	-64(%rbp), %rdx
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
	pushq	%rbp
	movq	%rsp, %rbp
	callq	*%rax
	popq	%rbp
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
	pushq	%rbp
	movq	%rsp, %rbp
	callq	*%rax
	popq	%rbp
.LBB3_4:
	retq
	.globl	copy
	.type	copy,@function
copy:
	pushq	%rbp
	movq	%rsp, %rbp
	pushq	%r14
	pushq	%rbx
	subq	$32, %rsp
	movq	%rsi, %rbx
	movq	%rdi, %r14
	movq	%rdi, -48(%rbp)
	movq	%rdi, -40(%rbp)
	movq	%rsi, -32(%rbp)
	movq	%rsi, -24(%rbp)
	movq	strcpy@GOTPCREL(%rip), %rsi
	leaq	-48(%rbp), %rdx
	movl	$154, %edi
	movl	$2, %ecx
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r14, %rdi
	movq	%rbx, %rsi
	addq	$32, %rsp
	popq	%rbx
	popq	%r14
	popq	%rbp
	jmp	strcpy@PLT
	.section	.text.palloc.announce_allocators,"axR",@progbits
	.type	palloc.announce_allocators,@function
palloc.announce_allocators:
	pushq	%rbp
	movq	%rsp, %rbp
	movl	$1, %edi
	callq	*__palloc_announce_allocators@GOTPCREL(%rip)
	popq	%rbp
	retq
	.section	.text.palloc.module_ctor,"axR",@progbits
	.type	palloc.module_ctor,@function
palloc.module_ctor:
	pushq	%rbp
	movq	%rsp, %rbp
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_checked_code_needs_libpalloc2_v1@GOTPCREL(%rip)
	movl	$1, %edi
	callq	*__palloc_announce_level@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_start_variables@GOTPCREL(%rip)
	popq	%rbp
	retq
	.section	.text.palloc.module_dtor,"axR",@progbits
	.type	palloc.module_dtor,@function
palloc.module_dtor:
	pushq	%rbp
	movq	%rsp, %rbp
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_unregister_globals@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	callq	*__palloc_stop_variables@GOTPCREL(%rip)
	popq	%rbp
	retq
	.type	.Lpalloc.padded.table,@object
	.local	.Lpalloc.padded.table
	.comm	.Lpalloc.padded.table,80,16
	.type	__palloc_as_asan,@object
	.section	.rodata,"a",@progbits
	.weak	__palloc_as_asan
__palloc_as_asan:
	.byte	1
	.size	__palloc_as_asan, 1
	.type	.Lpalloc.variable,@object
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
	.quad	1
	.asciz	"table\000levels.cpp"
	.zero	7
	.size	.Lpalloc.variable.1, 40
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
	.type	.Lpalloc.note.2,@object
	.section	.note.palloc.globals,"ao",@note,.Lpalloc.padded.table,unique,2
	.p2align	2, 0x0
.Lpalloc.note.2:
	.long	7
	.long	24
	.long	1
	.asciz	"Palloc\000"
	.quad	(.Lpalloc.padded.table-.Lpalloc.note.2)+16
	.quad	24
	.quad	.Lpalloc.variable.1-.Lpalloc.note.2
	.size	.Lpalloc.note.2, 44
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
