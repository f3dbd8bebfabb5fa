// RUN: %checked_ir -O2 -fno-slp-vectorize --palloc-room-table=off %s | FileCheck %s
struct point {
  long x, y, z;
};

// The fields lie above the root, so there is no lower bound to compare.
// CHECK-LABEL: define {{.*}} @sum(
// CHECK: [[HIGH:%[0-9]+]] = add i64 {{.*}}, 24
// CHECK-NEXT: icmp sgt i64 [[HIGH]], %end
// CHECK-NOT: icmp s
// CHECK-COUNT-3: __palloc_field_stub
long sum(const struct point *p) { return p->x + p->y + p->z; }

// Nor is there for a pointer that only moves up.
// CHECK-LABEL: define {{.*}} @skip_records(
// CHECK-NOT: icmp slt
// CHECK: {{^}}}
long skip_records(const unsigned char *p) {
  long count = 0;
  for (; *p; p += *p)
    count++;
  return count;
}
