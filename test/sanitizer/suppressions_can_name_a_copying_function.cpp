// REQUIRES: pass
// RUN: %palloc_cxx -g -O1 -fno-builtin -fsanitize=address %s -o %t
// RUN: echo 'leak:strdup' > %t.list
// RUN: %ends 1 LSAN_OPTIONS=suppressions=%t.list %t | FileCheck %s
// CHECK: #0 {{.*}}strndup
// CHECK-NEXT: #1 {{.*}} in lose
// CHECK: SUMMARY: AddressSanitizer: 3 byte(s) leaked in 1 allocation(s).
//
// RUN: %ends 1 %t mismatch | grep 'SUMMARY: AddressSanitizer: alloc-dealloc-mismatch'
#include "../report/Inputs/hide.h"

#include <cstring>

NOINLINE static void lose() {
  hide(strdup("suppressed"));
  hide(strndup("not", 2));
}

NOINLINE static void wipe_stack() {
  char junk[8192];
  hide(memset(hide(junk), 0, sizeof junk));
}

int main(int argc, char **argv) {
  if (argc > 1)
    delete[] static_cast<char *>(hide(strdup(argv[1])));
  lose();
  wipe_stack();
}
