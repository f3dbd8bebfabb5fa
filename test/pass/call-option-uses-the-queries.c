// RUN: %checked_ir -O2 --palloc-lookup=call %s | FileCheck %s --implicit-check-not=__palloc_zones
// CHECK-LABEL: define {{.*}} @put(
// CHECK: call {{.*}} @palloc.check_by_queries.v1(ptr %p, ptr {{.*}}, i64 4, i64 1)
// CHECK-LABEL: define {{.*}} @palloc.check_by_queries.v1(
// CHECK: call ptr @palloc_object_base(
// CHECK: call i64 @palloc_object_size(
void put(int *p, long i) { p[i] = 1; }
