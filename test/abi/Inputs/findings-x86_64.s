# Frozen. Never make it again: palloc-c++ -fsanitize=address,pointer-compare -O2 -fno-asynchronous-unwind-tables
	.text
	.globl	read_late
	.type	read_late,@function
read_late:
	pushq	%rbp
	movq	%rsp, %rbp
	movq	__palloc_initialiser_runs@GOTPCREL(%rip), %rax
	cmpb	$0, (%rax)
	jne	.LBB0_1
.LBB0_2:
	movq	late@GOTPCREL(%rip), %rax
	movq	(%rax), %rax
	popq	%rbp
	retq
.LBB0_1:
	movq	late@GOTPCREL(%rip), %rdi
	movl	$8, %esi
	xorl	%edx, %edx
	callq	palloc.order_guard
	jmp	.LBB0_2
	.globl	precedes
	.type	precedes,@function
precedes:
	pushq	%rbp
	movq	%rsp, %rbp
	pushq	%r14
	pushq	%rbx
	movq	%rsi, %rbx
	movq	%rdi, %r14
	callq	__palloc_check_pair@PLT
	cmpq	%rbx, %r14
	setb	%al
	popq	%rbx
	popq	%r14
	popq	%rbp
	retq
	.section	.text.startup,"ax",@progbits
	.type	_GLOBAL__sub_I_findings.cpp,@function
_GLOBAL__sub_I_findings.cpp:
	pushq	%rbp
	movq	%rsp, %rbp
	pushq	%rbx
	pushq	%rax
	leaq	.Lpalloc.initialised(%rip), %rbx
	movq	%rbx, %rdi
	callq	*__palloc_begin_initialiser@GOTPCREL(%rip)
	callq	initial_value@PLT
	movq	early@GOTPCREL(%rip), %rcx
	movq	%rax, (%rcx)
	movq	%rbx, %rdi
	callq	*__palloc_end_initialiser@GOTPCREL(%rip)
	addq	$8, %rsp
	popq	%rbx
	popq	%rbp
	retq
	.section	.text.palloc.register_initialised,"axR",@progbits
	.type	palloc.register_initialised,@function
palloc.register_initialised:
	pushq	%rbp
	movq	%rsp, %rbp
	leaq	.Lpalloc.initialised(%rip), %rdi
	movl	$1, %esi
	callq	*__palloc_register_initialised@GOTPCREL(%rip)
	popq	%rbp
	retq
	.section	.text.palloc.unregister_initialised,"axR",@progbits
	.type	palloc.unregister_initialised,@function
palloc.unregister_initialised:
	pushq	%rbp
	movq	%rsp, %rbp
	leaq	.Lpalloc.initialised(%rip), %rdi
	movl	$1, %esi
	callq	*__palloc_unregister_initialised@GOTPCREL(%rip)
	popq	%rbp
	retq
	.section	.text.unlikely.,"ax",@progbits
	.type	palloc.order_guard,@function
palloc.order_guard:
	pushq	%rbp
	movq	%rsp, %rbp
	pushq	%r10
	pushq	%r9
	pushq	%r8
	pushq	%rdi
	pushq	%rsi
	pushq	%rdx
	pushq	%rcx
	pushq	%rax
	movq	8(%rbp), %rcx
	callq	*__palloc_check_initialised@GOTPCREL(%rip)
	popq	%rax
	popq	%rcx
	popq	%rdx
	popq	%rsi
	popq	%rdi
	popq	%r8
	popq	%r9
	popq	%r10
	popq	%rbp
	retq
	.section	.text.palloc.register_definitions,"axR",@progbits
	.type	palloc.register_definitions,@function
palloc.register_definitions:
	pushq	%rbp
	movq	%rsp, %rbp
	leaq	.Lpalloc.definitions(%rip), %rdi
	movl	$1, %esi
	callq	*__palloc_register_definitions@GOTPCREL(%rip)
	popq	%rbp
	retq
	.section	.text.palloc.unregister_definitions,"axR",@progbits
	.type	palloc.unregister_definitions,@function
palloc.unregister_definitions:
	pushq	%rbp
	movq	%rsp, %rbp
	leaq	.Lpalloc.definitions(%rip), %rdi
	movl	$1, %esi
	callq	*__palloc_unregister_definitions@GOTPCREL(%rip)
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
	leaq	palloc.room_view.v2(%rip), %rdi
	callq	*__palloc_checked_code_needs_libpalloc2_v2@GOTPCREL(%rip)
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
	leaq	palloc.room_view.v2(%rip), %rdi
	callq	*__palloc_remove_room_view@GOTPCREL(%rip)
	leaq	palloc.note_users.v1(%rip), %rdi
	callq	*__palloc_stop_variables@GOTPCREL(%rip)
	popq	%rbp
	retq
	.type	.Lpalloc.padded.early,@object
	.local	.Lpalloc.padded.early
	.comm	.Lpalloc.padded.early,64,16
	.type	__palloc_as_asan,@object
	.section	.rodata,"a",@progbits
	.weak	__palloc_as_asan
__palloc_as_asan:
	.byte	1
	.size	__palloc_as_asan, 1
	.type	.Lpalloc.initialised,@object
	.section	.data.rel.ro,"aw",@progbits
	.p2align	3, 0x0
.Lpalloc.initialised:
	.quad	early
	.size	.Lpalloc.initialised, 8
	.type	__odr_asan_gen_early,@object
	.bss
	.globl	__odr_asan_gen_early
	.p2align	3, 0x0
__odr_asan_gen_early:
	.quad	0
	.size	__odr_asan_gen_early, 8
	.type	.Lpalloc.definition,@object
	.section	.rodata,"a",@progbits
.Lpalloc.definition:
	.asciz	"early\000findings.cpp"
	.size	.Lpalloc.definition, 19
	.type	.Lpalloc.definitions,@object
	.section	.data.rel.ro,"aw",@progbits
	.p2align	4, 0x0
.Lpalloc.definitions:
	.quad	__odr_asan_gen_early
	.quad	8
	.quad	.Lpalloc.definition
	.size	.Lpalloc.definitions, 24
	.type	.Lpalloc.variable,@object
	.section	.rodata,"a",@progbits
	.p2align	3, 0x0
.Lpalloc.variable:
	.quad	0
	.quad	1
	.asciz	"early\000findings.cpp"
	.zero	5
	.size	.Lpalloc.variable, 40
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
	.type	.Lpalloc.note.1,@object
	.section	.note.palloc.globals,"ao",@note,.Lpalloc.padded.early,unique,2
	.p2align	2, 0x0
.Lpalloc.note.1:
	.long	7
	.long	24
	.long	1
	.asciz	"Palloc\000"
	.quad	(.Lpalloc.padded.early-.Lpalloc.note.1)+16
	.quad	8
	.quad	.Lpalloc.variable-.Lpalloc.note.1
	.size	.Lpalloc.note.1, 44
	.hidden	palloc.note_users.v1
	.type	palloc.note_users.v1,@object
	.section	.bss.palloc.note_users.v1,"awG",@nobits,palloc.note_users.v1,comdat
	.weak	palloc.note_users.v1
	.p2align	3, 0x0
palloc.note_users.v1:
	.quad	0
	.size	palloc.note_users.v1, 8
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
	.section	.init_array.1,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.module_ctor
	.section	.init_array.2,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.register_initialised
	.quad	palloc.register_definitions
	.section	.init_array,"aw",@init_array
	.p2align	3, 0x0
	.quad	_GLOBAL__sub_I_findings.cpp
	.section	.fini_array.1,"aw",@fini_array
	.p2align	3, 0x0
	.quad	palloc.module_dtor
	.section	.fini_array.2,"aw",@fini_array
	.p2align	3, 0x0
	.quad	palloc.unregister_initialised
	.quad	palloc.unregister_definitions
	.globl	early
.set early, .Lpalloc.padded.early+16
	.size	early, 8
	.section	".note.GNU-stack","",@progbits
