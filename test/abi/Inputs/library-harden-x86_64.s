# Frozen output of palloc-c++ -O2 -fPIC --palloc-level=harden on library.cpp: never regenerate it.
	.text
	.file	"library.cpp"
	.globl	put
	.p2align	4, 0x90
	.type	put,@function
put:
	.cfi_startproc
	pushq	%rbx
	.cfi_def_cfa_offset 16
	subq	$16, %rsp
	.cfi_def_cfa_offset 32
	.cfi_offset %rbx, -16
	movl	%edi, %ebx
	movl	$16, %edi
	callq	*palloc.callee._Znam(%rip)
	movq	%rax, 8(%rsp)
	movq	8(%rsp), %r11
	movslq	%ebx, %r10
	movq	%r11, %rcx
	shrq	$32, %rcx
	andl	$65504, %ecx
	movq	__palloc_zones_v1@GOTPCREL(%rip), %rsi
	movq	%r11, %rax
	mulq	8(%rsi,%rcx)
	addq	%r11, %r10
	cmpq	(%rsi,%rcx), %r11
	jae	.LBB0_7
	movq	16(%rsi,%rcx), %rax
	imulq	%rax, %rdx
	addq	%rdx, %rax
	cmpq	-8(%rax), %r10
	jge	.LBB0_6
.LBB0_3:
	cmpq	%rdx, %r10
	jl	.LBB0_6
.LBB0_4:
	movb	$1, (%r10)
	movq	8(%rsp), %rdi
	testq	%rdi, %rdi
	je	.LBB0_5
	movq	palloc.callee._ZdlPvm(%rip), %rax
	movl	$1, %esi
	addq	$16, %rsp
	.cfi_def_cfa_offset 16
	popq	%rbx
	.cfi_def_cfa_offset 8
	jmpq	*%rax
.LBB0_5:
	.cfi_def_cfa_offset 32
	addq	$16, %rsp
	.cfi_def_cfa_offset 16
	popq	%rbx
	.cfi_def_cfa_offset 8
	retq
.LBB0_7:
	.cfi_def_cfa_offset 32
	movq	%r11, %rax
	callq	*__palloc_lookup_stub@GOTPCREL(%rip)
	cmpq	-8(%rax), %r10
	jl	.LBB0_3
.LBB0_6:
	callq	*__palloc_index_stub@GOTPCREL(%rip)
	.byte	169
	.long	327936
	jmp	.LBB0_4
.Lfunc_end0:
	.size	put, .Lfunc_end0-put
	.cfi_endproc
	.section	.text.palloc.announce_allocators,"axR",@progbits
	.p2align	4, 0x90
	.type	palloc.announce_allocators,@function
palloc.announce_allocators:
	.cfi_startproc
	pushq	%rbx
	.cfi_def_cfa_offset 16
	.cfi_offset %rbx, -16
	leaq	palloc.callee._Znam(%rip), %rdi
	movq	__palloc_offer_allocator@GOTPCREL(%rip), %rbx
	callq	*%rbx
	leaq	palloc.callee._ZdlPvm(%rip), %rdi
	callq	*%rbx
	popq	%rbx
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end1:
	.size	palloc.announce_allocators, .Lfunc_end1-palloc.announce_allocators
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
	xorl	%edi, %edi
	callq	*__palloc_checked_code_needs_libpalloc2_v2@GOTPCREL(%rip)
	xorl	%edi, %edi
	xorl	%esi, %esi
	callq	*__palloc_start_variables@GOTPCREL(%rip)
	popq	%rax
	.cfi_def_cfa_offset 8
	retq
.Lfunc_end2:
	.size	palloc.module_ctor, .Lfunc_end2-palloc.module_ctor
	.cfi_endproc
	.hidden	palloc.callee._Znam
	.type	palloc.callee._Znam,@object
	.section	.data.rel.ro.palloc.callee._Znam,"awG",@progbits,palloc.callee._Znam,comdat
	.weak	palloc.callee._Znam
	.p2align	3, 0x0
palloc.callee._Znam:
	.quad	_Znam
	.size	palloc.callee._Znam, 8
	.hidden	palloc.callee._ZdlPvm
	.type	palloc.callee._ZdlPvm,@object
	.section	.data.rel.ro.palloc.callee._ZdlPvm,"awG",@progbits,palloc.callee._ZdlPvm,comdat
	.weak	palloc.callee._ZdlPvm
	.p2align	3, 0x0
palloc.callee._ZdlPvm:
	.quad	_ZdlPvm
	.size	palloc.callee._ZdlPvm, 8
	.type	.Lpalloc.globals,@object
	.section	.rodata,"a",@progbits
	.p2align	3, 0x0
.Lpalloc.globals:
	.size	.Lpalloc.globals, 0
	.section	.init_array.1,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.module_ctor
	.section	.init_array.2,"aw",@init_array
	.p2align	3, 0x0
	.quad	palloc.announce_allocators
	.section	".note.GNU-stack","",@progbits
	.addrsig
	.addrsig_sym palloc.announce_allocators
	.addrsig_sym __palloc_offer_allocator
	.addrsig_sym palloc.module_ctor
	.addrsig_sym __palloc_checked_code_needs_libpalloc2_v1
	.addrsig_sym __palloc_checked_code_needs_libpalloc2_v2
	.addrsig_sym __palloc_start_variables
	.addrsig_sym palloc.callee._Znam
	.addrsig_sym palloc.callee._ZdlPvm
	.addrsig_sym __palloc_zones_v1
	.addrsig_sym .Lpalloc.globals
