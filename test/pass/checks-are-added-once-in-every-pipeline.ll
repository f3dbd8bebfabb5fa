; DEFINE: %{passes} = %opt -load-pass-plugin=%plugin -disable-output -debug-pass-manager %s 2>&1
; RUN: for pipeline in 'default<O0>' 'default<O2>' 'lto-pre-link<O2>' 'thinlto-pre-link<O0>' \
; RUN:     'thinlto-pre-link<O2>' 'thinlto<O2>' palloc; do \
; RUN:   %{passes} -passes=$pipeline | grep -c 'Running pass: .*palloc::InstrumentPass' | grep -x 1 \
; RUN:     || exit 1; \
; RUN: done
; RUN: %{passes} -passes='thinlto<O2>,default<O1>,default<O2>' \
; RUN:   | grep -c 'Running pass: .*palloc::InstrumentPass' | grep -x 3
target triple = "x86_64-unknown-linux-gnu"

define void @put(ptr %p) {
  store i8 0, ptr %p
  ret void
}
