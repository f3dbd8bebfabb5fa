// RUN: %checked_ir -O2 -fno-unroll-loops -fno-vectorize %s | FileCheck %s
void opaque(void);

// CHECK-LABEL: define {{.*}} @growing_offsets(
// CHECK: %room{{[0-9]*}} = getelementptr
// CHECK-NOT: %room{{[0-9]*}} = getelementptr
// CHECK: call void @opaque()
// CHECK: %room{{[0-9]*}} = getelementptr
void growing_offsets(volatile long *p) {
  if (p[0] && p[1] && p[2]) {
    opaque();
    p[0] = 1;
  }
}
