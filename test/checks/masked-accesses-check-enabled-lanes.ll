; Written as IR, since LLVM lowers these for any processor. The arguments choose the form of access
; and give the mask as a number. The object holds three of the four lanes.
; RUN: %palloc_cc -O2 -Wno-override-module %s -o %t
; RUN: export PALLOC_OPTIONS=symbolize=0
; RUN: for form in 0 1 2 3 4 5; do %t $form 7 && %t $form 0 && %t $form 5 || exit 1; done
; RUN: %t 4 14 && %t 5 14
; RUN: not --crash %t 0 8 2>&1 | FileCheck %s -DACCESS='READ of size 4'
; RUN: not --crash %t 1 10 2>&1 | FileCheck %s -DACCESS='WRITE of size 12'
; RUN: not --crash %t 2 9 2>&1 | FileCheck %s -DACCESS='READ of size 4'
; RUN: not --crash %t 3 8 2>&1 | FileCheck %s -DACCESS='WRITE of size 4'
; RUN: not --crash %t 4 15 2>&1 | FileCheck %s -DACCESS='READ of size 16'
; RUN: not --crash %t 5 15 2>&1 | FileCheck %s -DACCESS='WRITE of size 16'
; CHECK: heap-buffer-overflow
; CHECK-NEXT: [[ACCESS]]

@object = global ptr null
@result = global <4 x i32> zeroinitializer

define i32 @main(i32 %argc, ptr %argv) {
  %first = getelementptr ptr, ptr %argv, i64 1
  %second = getelementptr ptr, ptr %argv, i64 2
  %form.text = load ptr, ptr %first
  %mask.text = load ptr, ptr %second
  %form = call i32 @atoi(ptr %form.text)
  %bits = call i32 @atoi(ptr %mask.text)
  %four = trunc i32 %bits to i4
  %mask = bitcast i4 %four to <4 x i1>
  %fresh = call ptr @malloc(i64 12)
  store volatile ptr %fresh, ptr @object
  %p = load volatile ptr, ptr @object
  %lanes = getelementptr i32, ptr %p, <4 x i64> <i64 0, i64 1, i64 2, i64 3>
  switch i32 %form, label %load [ i32 1, label %store
                                  i32 2, label %gather
                                  i32 3, label %scatter
                                  i32 4, label %expand
                                  i32 5, label %compress ]
load:
  %a = call <4 x i32> @llvm.masked.load.v4i32.p0(ptr %p, i32 4, <4 x i1> %mask, <4 x i32> zeroinitializer)
  store <4 x i32> %a, ptr @result
  ret i32 0
store:
  call void @llvm.masked.store.v4i32.p0(<4 x i32> zeroinitializer, ptr %p, i32 4, <4 x i1> %mask)
  ret i32 0
gather:
  %b = call <4 x i32> @llvm.masked.gather.v4i32.v4p0(<4 x ptr> %lanes, i32 4, <4 x i1> %mask, <4 x i32> zeroinitializer)
  store <4 x i32> %b, ptr @result
  ret i32 0
scatter:
  call void @llvm.masked.scatter.v4i32.v4p0(<4 x i32> zeroinitializer, <4 x ptr> %lanes, i32 4, <4 x i1> %mask)
  ret i32 0
expand:
  %c = call <4 x i32> @llvm.masked.expandload.v4i32(ptr %p, <4 x i1> %mask, <4 x i32> zeroinitializer)
  store <4 x i32> %c, ptr @result
  ret i32 0
compress:
  call void @llvm.masked.compressstore.v4i32(<4 x i32> zeroinitializer, ptr %p, <4 x i1> %mask)
  ret i32 0
}

declare i32 @atoi(ptr)
declare ptr @malloc(i64)
declare <4 x i32> @llvm.masked.load.v4i32.p0(ptr, i32, <4 x i1>, <4 x i32>)
declare void @llvm.masked.store.v4i32.p0(<4 x i32>, ptr, i32, <4 x i1>)
declare <4 x i32> @llvm.masked.gather.v4i32.v4p0(<4 x ptr>, i32, <4 x i1>, <4 x i32>)
declare void @llvm.masked.scatter.v4i32.v4p0(<4 x i32>, <4 x ptr>, i32, <4 x i1>)
declare <4 x i32> @llvm.masked.expandload.v4i32(ptr, <4 x i1>, <4 x i32>)
declare void @llvm.masked.compressstore.v4i32(<4 x i32>, ptr, <4 x i1>)
