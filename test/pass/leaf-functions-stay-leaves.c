// RUN: %palloc_cc --target=x86_64-linux-gnu -O2 -S -o - %s | FileCheck %s
// CHECK-LABEL: get:
// CHECK-NOT: {{push|sub.*rsp|call}}
// CHECK: retq
int get(const int *p, long i) { return p[i]; }
