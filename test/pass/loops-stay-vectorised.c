// RUN: %checked_ir -O2 %s | FileCheck %s
// CHECK-LABEL: define {{.*}} @scale(
// CHECK: {{^}}vector.body:
// CHECK-NOT: {{load volatile|br }}
// CHECK: store <4 x float>
// CHECK: {{^}}vector.body.checked:
// CHECK: __palloc_quick_stub
void scale(float *restrict to, const float *restrict from, long n) {
  for (long i = 0; i < n; i++)
    to[i] = from[i] * 2;
}
