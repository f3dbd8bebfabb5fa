// A field's check is added before the optimiser runs, and so before the fuzzer's hooks are.
// RUN: %checked_ir -O1 -fsanitize=fuzzer-no-link %s \
// RUN:   | FileCheck %s --implicit-check-not='call void @__sanitizer_cov_trace'
struct record {
  char name[8];
  int count;
};

// CHECK: call {{.*}} @palloc.field_failed(
void put(struct record *r, long i) { r->name[i] = 1; }
