// RUN: %clang -O1 -fprofile-instr-generate %s -o %t.counting
// RUN: env LLVM_PROFILE_FILE=%t.raw %t.counting none
// RUN: llvm-profdata merge %t.raw -o %t.profile
// DEFINE: %{build} = %palloc_cc -O2 -fno-caret-diagnostics -fprofile-use=%t.profile %s -o %t
// DEFINE: %{reported} = 2>&1 | grep heap-buffer-overflow

// A profile alone drops nothing.
// RUN: %{build} && not --crash %t hot %{reported}
// RUN: %palloc_cc -O2 -fprofile-use=%t.profile -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --check-prefix=INLINE
// INLINE-LABEL: define {{.*}} @store_often(
// INLINE-COUNT-2: load volatile i64
// INLINE-NOT: {{__palloc_short|__palloc_quick}}
// INLINE: {{^}}}
// RUN: %{build} --palloc-skip-hot-cutoff=0 && not --crash %t hot %{reported}

// RUN: %{build} --palloc-skip-hot-cutoff=0.99 -Rpass=palloc -Rpass-analysis=palloc 2> %t.remarks
// RUN: FileCheck %s --input-file=%t.remarks
// RUN: %t none && %t hot
// RUN: not --crash %t cold %{reported}
// RUN: not --crash %t after %{reported}

// RUN: %palloc_cc -O2 -Werror --palloc-skip-hot-cutoff=0.99 %s -o %t 2>&1 \
// RUN:   -Wno-error=backend-plugin | FileCheck %s --check-prefix=UNPROFILED
// RUN: not --crash %t hot %{reported}
// UNPROFILED: warning: palloc: --palloc-skip-hot-cutoff needs a profile, so every check stays
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noinline, weak))

APART void store_often(volatile char *bytes, long index, int again) {
  // CHECK-DAG: .c:[[#@LINE+1]]:{{.*}}write of size 1 dropped: the profile says that it is hot
  bytes[index] = 1;
  if (again) // The skipped check does not stand for this one.
    bytes[index] = 2;
}
// CHECK-DAG: checks in store_often: 1 remain, {{.*}}, 1 skipped

// CHECK-DAG: checks in store_once: 1 remain, {{.*}} 0 waived [
APART void store_once(volatile char *bytes, long index) { bytes[index] = 1; }

// Hot code still tells the runtime of the views that it makes, so cold code may use them.
APART void make_view(char *bytes, char *volatile *view) { *view = bytes - 40; }

int main(int argc, char **argv) {
  const char *bug = argv[argc - 1];
  char *neighbour = malloc(20), *bytes = malloc(20), *volatile view;
  for (int i = 0; i < 100000; i++) {
    store_often(bytes, i % 20, 0);
    make_view(bytes, &view);
  }
  store_once(view, 40);
  store_once(neighbour, 0);
  store_often(bytes, strcmp(bug, "hot") ? 0 : 20, 0);
  store_often(bytes, strcmp(bug, "after") ? 0 : 20, 1);
  store_once(bytes, strcmp(bug, "cold") ? 0 : 20);
  return 0;
}
