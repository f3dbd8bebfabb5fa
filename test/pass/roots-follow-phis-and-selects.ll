; RUN: %opt -load-pass-plugin=%plugin -passes=palloc,verify -S %s | FileCheck %s
target triple = "aarch64-unknown-linux-gnu"

; On this target, unoptimised functions get plain calls, whose first argument is the root.

; CHECK-LABEL: @one_root(
; CHECK-NOT: %root
; CHECK: @__palloc_check(ptr %start, ptr %at, i64 1, i64 0)
define void @one_root(ptr %start) noinline optnone {
entry:
  br label %loop
loop:
  %at = phi ptr [ %start, %entry ], [ %next, %loop ]
  %byte = load i8, ptr %at
  %next = getelementptr inbounds i8, ptr %at, i64 1
  %done = icmp eq i8 %byte, 0
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; CHECK-LABEL: @two_roots(
; CHECK: %root = select i1 %which, ptr %a, ptr %b
; CHECK: @__palloc_check(ptr %root, ptr %chosen, i64 4, i64 1)
define void @two_roots(ptr %a, ptr %b, i1 %which) noinline optnone {
  %moved = getelementptr i8, ptr %a, i64 100
  %chosen = select i1 %which, ptr %moved, ptr %b
  store i32 0, ptr %chosen
  ret void
}

; CHECK-LABEL: @list_walk(
; CHECK-NOT: %root
; CHECK: @__palloc_check_at(ptr %node,
define void @list_walk(ptr %first) noinline optnone {
entry:
  br label %loop
loop:
  %node = phi ptr [ %first, %entry ], [ %next, %loop ]
  %next = load ptr, ptr %node
  %done = icmp eq ptr %next, null
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The variable stays in memory for the debugger, and its root is kept beside it.
; CHECK-LABEL: @local_variable(
; CHECK: store ptr %p, ptr %root.of
; CHECK-NEXT: store ptr %moved, ptr %local
; CHECK: %root = load ptr, ptr %root.of
; CHECK: @__palloc_check(ptr %root, ptr %again, i64 1, i64 1)
define void @local_variable(ptr %p) noinline optnone {
  %local = alloca ptr
  %moved = getelementptr i8, ptr %p, i64 100
  store ptr %moved, ptr %local
  %again = load ptr, ptr %local
  store i8 0, ptr %again
  ret void
}

; CHECK-LABEL: @escapes(
; CHECK: [[BEFORE:%.*]] = getelementptr i8, ptr %moved, i64 -1
; CHECK-NEXT: @__palloc_check(ptr %p, ptr [[BEFORE]], i64 1, i64 2)
; CHECK-NEXT: ret ptr %moved
define ptr @escapes(ptr %p) noinline optnone {
  %moved = getelementptr i8, ptr %p, i64 -8
  ret ptr %moved
}

; CHECK-LABEL: @other_address_space(
; CHECK-NEXT: store
define void @other_address_space(ptr addrspace(256) %p) noinline optnone {
  store i8 0, ptr addrspace(256) %p
  ret void
}
