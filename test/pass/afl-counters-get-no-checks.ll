; AFL++ reaches its counters through a pointer, and does not always mark those accesses.
; RUN: %opt -load-pass-plugin=%plugin -passes=palloc,verify -S %s | FileCheck %s
target triple = "aarch64-unknown-linux-gnu"

@__afl_area_ptr = external global ptr
@__afl_fuzz_ptr = external global ptr

; CHECK-LABEL: @first_byte(
; CHECK-NOT: @__palloc_check
; CHECK: %input = load
; CHECK: @__palloc_check_at(ptr %input
; CHECK-NOT: @__palloc_check
; CHECK: ret i8
define i8 @first_byte(i64 %edge) noinline optnone {
  %map = load ptr, ptr @__afl_area_ptr
  %counter = getelementptr i8, ptr %map, i64 %edge
  %old = load i8, ptr %counter
  %new = add i8 %old, 1
  store i8 %new, ptr %counter
  %input = load ptr, ptr @__afl_fuzz_ptr
  %byte = load i8, ptr %input
  ret i8 %byte
}
