# Frozen. Never make it again: palloc-c++ --palloc-level=harden -O2 -DCALLS -fno-asynchronous-unwind-tables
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
	pushq	$13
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
	movq	%rsi, %r15
	movq	%rdi, %rbx
	leaq	48(%rsp), %r14
	leaq	128(%rsp), %rcx
	leaq	.Lpalloc.variable(%rip), %rdx
	movl	$24, %esi
	movq	%r14, %rdi
	callq	*__palloc_enter_local@GOTPCREL(%rip)
	movq	%rax, %r12
	movl	%r15d, %eax
	shrl	$4, %eax
	andl	$8191, %eax
	movq	__palloc_callee_filter@GOTPCREL(%rip), %rcx
	cmpb	$0, (%rcx,%rax)
	jne	.LBB1_1
.LBB1_2:
	movq	%r14, %rdi
	movq	%rbx, %rsi
	callq	*%r15
	movb	$127, 7(%r12)
	addq	$88, %rsp
	popq	%rbx
	popq	%r12
	popq	%r14
	popq	%r15
	retq
.LBB1_1:
	movq	%r14, (%rsp)
	movq	%r14, 8(%rsp)
	movq	%rbx, 16(%rsp)
	movq	$0, 24(%rsp)
	movq	%rsp, %rdx
	movl	$524284, %edi
	movl	$2, %ecx
	movq	%r15, %rsi
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%rax, %r15
	jmp	.LBB1_2
	.globl	make_array
	.type	make_array,@function
make_array:
	jmp	_Znam@PLT
	.globl	delete_array
	.type	delete_array,@function
delete_array:
	testq	%rdi, %rdi
	jne	_ZdaPv@PLT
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
	movl	$156, %edi
	movl	$2, %ecx
	xorl	%eax, %eax
	callq	*__palloc_check_call@GOTPCREL(%rip)
	movq	%r14, %rdi
	movq	%rbx, %rsi
	addq	$40, %rsp
	popq	%rbx
	popq	%r14
	jmp	strcpy@PLT
	.globl	rebase
	.type	rebase,@function
rebase:
	pushq	%r14
	pushq	%rbx
	pushq	%rax
	movq	%rdx, %r14
	subq	%rsi, %r14
	movq	%rdi, %rax
	xorq	%rsi, %rax
	shrq	$37, %rax
	movq	%rdi, %rcx
	je	.LBB5_6
.LBB5_1:
	movq	%rcx, %rsi
	shrq	$32, %rsi
	andl	$65504, %esi
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r8
	movq	%rcx, %rax
	mulq	8(%r8,%rsi)
	addq	%r14, %rdi
	cmpq	(%r8,%rsi), %rcx
	jae	.LBB5_10
	movq	16(%r8,%rsi), %rax
	imulq	%rax, %rdx
	addq	%rdx, %rax
	cmpq	-8(%rax), %rdi
	jge	.LBB5_9
.LBB5_4:
	cmpq	%rdx, %rdi
	jl	.LBB5_9
.LBB5_5:
	movb	$1, (%rdi)
	addq	$8, %rsp
	popq	%rbx
	popq	%r14
	retq
.LBB5_6:
	movq	%rsi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r8
	movq	%rsi, %rax
	movq	%rdx, %r9
	mulq	8(%r8,%rcx)
	movq	%r9, %rax
	cmpq	(%r8,%rcx), %rsi
	jae	.LBB5_8
	movq	16(%r8,%rcx), %r8
	imulq	%r8, %rdx
	movq	%rax, %r9
	subq	%rdx, %r9
	movq	%rdi, %rcx
	cmpq	%r8, %r9
	jb	.LBB5_1
.LBB5_8:
	movq	%rdi, %rbx
	movq	%rsi, %rdx
	movq	%rax, %rsi
	callq	*__palloc_rebased_root@GOTPCREL(%rip)
	movq	%rbx, %rdi
	movq	%rax, %rcx
	jmp	.LBB5_1
.LBB5_10:
	movq	%rcx, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %rdi
	jl	.LBB5_4
.LBB5_9:
	pushq	$13
	pushq	%rdi
	pushq	%rcx
	callq	*__palloc_access_stub@GOTPCREL(%rip)
	jmp	.LBB5_5
	.globl	column
	.type	column,@function
column:
	testq	%rdx, %rdx
	jle	.LBB6_13
	pushq	%rbp
	pushq	%r15
	pushq	%r14
	pushq	%r13
	pushq	%r12
	pushq	%rbx
	subq	$56, %rsp
	movq	%rdx, %rbx
	movq	%rsi, %r14
	movq	%rdi, %r15
	decq	%rsi
	movq	%rdi, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %rdi
	movq	%r15, %rax
	mulq	8(%rdi,%rcx)
	movq	$0, 24(%rsp)
	cmpq	(%rdi,%rcx), %r15
	jae	.LBB6_25
	incq	%rdx
	imulq	16(%rdi,%rcx), %rdx
.LBB6_3:
	leaq	8(%r15), %rbp
	xorl	%r12d, %r12d
	movq	%rsi, %rax
	movq	%rsi, %r13
	shrq	$34, %r13
	leaq	8(,%rsi,8), %rcx
	movq	%rcx, (%rsp)
	incq	%rax
	movq	%rax, 16(%rsp)
	movq	%rdx, 8(%rsp)
	jmp	.LBB6_4
.LBB6_11:
	incq	%r12
	cmpq	%rbx, %r12
	je	.LBB6_12
.LBB6_4:
	testq	%r14, %r14
	jle	.LBB6_11
	movq	%rbp, %rdi
	movq	%r15, %r8
	movq	%r14, %r9
	testq	%r13, %r13
	jne	.LBB6_15
	movq	-8(%rdx), %rax
	subq	%r15, %rax
	jl	.LBB6_14
	cmpq	%rax, (%rsp)
	ja	.LBB6_14
.LBB6_8:
	leaq	(%r12,%r12), %r8
	movl	$8, %ecx
	movl	$2, %r9d
	leaq	24(%rsp), %rdi
	movq	%r15, %rsi
	movq	16(%rsp), %rdx
	callq	*__palloc_column_fails@GOTPCREL(%rip)
	movq	8(%rsp), %rdx
	movq	%rbp, %rdi
	movq	%r15, %r8
	movq	%r14, %r9
	testb	$1, %al
	jne	.LBB6_15
	xorl	%eax, %eax
.LBB6_10:
	movq	(%r15,%rax,8), %rcx
	movw	$1, (%rcx,%r12,2)
	incq	%rax
	cmpq	%rax, %r14
	jne	.LBB6_10
	jmp	.LBB6_11
.LBB6_14:
	movq	%rdx, %rcx
	movq	(%rsp), %rax
	addq	$-128, %rsp
	pushq	$7
	pushq	%rax
	pushq	%r15
	pushq	%r15
	callq	*__palloc_refresh_stub@GOTPCREL(%rip)
	movq	%rbp, %rdi
	movq	%r15, %r8
	movq	%r14, %r9
	testq	%rdx, %rdx
	movq	%rcx, %rdx
	jne	.LBB6_8
	jmp	.LBB6_15
.LBB6_24:
	addq	$-128, %rsp
	pushq	$4
	pushq	$8
	pushq	%r8
	pushq	%r15
	callq	*__palloc_check_stub@GOTPCREL(%rip)
	jmp	.LBB6_16
.LBB6_20:
	movq	%rsi, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	leaq	2(%rcx), %rdx
	cmpq	-8(%rax), %rdx
	jle	.LBB6_19
	jmp	.LBB6_23
.LBB6_21:
	andl	$16383, %edx
	shll	$4, %edx
	movq	__palloc_slot_guests@GOTPCREL(%rip), %r11
	movq	(%r11,%rdx), %r10
	movq	8(%r11,%rdx), %rdx
	cmpq	%rsi, %r10
	jne	.LBB6_23
	cmpq	%rax, %rdx
	je	.LBB6_19
.LBB6_23:
	addq	$-128, %rsp
	pushq	$5
	pushq	$2
	pushq	%rcx
	pushq	%rsi
	callq	*__palloc_check_stub@GOTPCREL(%rip)
	jmp	.LBB6_19
.LBB6_15:
	cmpq	-8(%rdx), %rdi
	jg	.LBB6_24
.LBB6_16:
	movq	(%r8), %rsi
	leaq	(%rsi,%r12,2), %rcx
	movq	%rcx, %r10
	shrq	$32, %r10
	andl	$65504, %r10d
	movq	%rcx, %rax
	movq	__palloc_zones_v1@GOTPCREL(%rip), %r11
	mulq	8(%r11,%r10)
	cmpq	(%r11,%r10), %rcx
	jae	.LBB6_20
	movq	16(%r11,%r10), %rax
	movq	%rdx, %r10
	imulq	%rax, %r10
	addq	%r10, %rax
	leaq	2(%rcx), %r11
	cmpq	-8(%rax), %r11
	jg	.LBB6_23
	cmpq	%r10, %rsi
	jb	.LBB6_21
.LBB6_19:
	movw	$1, (%rcx)
	addq	$8, %r8
	addq	$8, %rdi
	decq	%r9
	movq	8(%rsp), %rdx
	jne	.LBB6_15
	jmp	.LBB6_11
.LBB6_12:
	addq	$56, %rsp
	popq	%rbx
	popq	%r12
	popq	%r13
	popq	%r14
	popq	%r15
	popq	%rbp
.LBB6_13:
	retq
.LBB6_25:
	movq	%r15, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	movq	%rax, %rdx
	jmp	.LBB6_3
	.globl	address_of_bzero
	.type	address_of_bzero,@function
address_of_bzero:
	movq	__bzero@GOTPCREL(%rip), %rax
	retq
	.weak	strfry
	.type	strfry,@function
strfry:
	movq	%rdi, %rax
	retq
	.globl	shuffle
	.type	shuffle,@function
shuffle:
	jmp	strfry@PLT
	.type	palloc.callees,@function
palloc.callees:
	.cfi_startproc
	pushq	%rax
	.cfi_def_cfa_offset 16
	movq	__bzero@GOTPCREL(%rip), %rsi
	movl	$1026, %edi
	callq	*__palloc_announce_callee@GOTPCREL(%rip)
	movl	$1031, %edi
	callq	*__palloc_announce_own_function@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
	.cfi_endproc
	.section	.text.palloc.module_ctor,"axR",@progbits
	.type	palloc.module_ctor,@function
palloc.module_ctor:
	pushq	%rax
	leaq	.Lpalloc.globals(%rip), %rdi
	xorl	%esi, %esi
	callq	*__palloc_checked_code_needs_libpalloc2_v1@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	xorl	%esi, %esi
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
	.quad	palloc.callees
	.section	.fini_array.1,"aw",@fini_array
	.p2align	3, 0x0
	.quad	palloc.module_dtor
	.globl	table
.set table, .Lpalloc.padded.table+16
	.size	table, 24
	.section	".note.GNU-stack","",@progbits
