; RUN: %opt -load-pass-plugin=%plugin -passes=palloc,palloc,verify -S %s | FileCheck %s
target triple = "aarch64-unknown-linux-gnu"

; CHECK: @palloc.padded.table = private global <{ [16 x i8], [5 x i8], [43 x i8] }>
; CHECK-NOT: palloc.padded.palloc
; CHECK: @table = alias [5 x i8]
@table = global [5 x i8] zeroinitializer

; CHECK-LABEL: @put(
; CHECK-NEXT: @__palloc_check_at(
; CHECK-NOT: @__palloc_check
; CHECK: ret void
define void @put(ptr %p) noinline optnone {
  store i8 0, ptr %p
  ret void
}
