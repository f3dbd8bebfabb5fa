// RUN: %checked_ir -O2 -fno-unroll-loops -fno-vectorize %s | FileCheck %s
void opaque(void);

// CHECK-LABEL: define {{.*}} @across_calls(
// CHECK: @__palloc_zones_v1
// CHECK: load volatile i64
// CHECK: call void @opaque()
// CHECK-NOT: @__palloc_zones_v1
// CHECK: load volatile i64
// CHECK-COUNT-1: __palloc_lookup_stub
// CHECK-NOT: __palloc_lookup_stub
void across_calls(int *p, long i, long j) {
  p[i] = 1;
  opaque();
  p[j] = 2;
}

// CHECK-LABEL: define {{.*}} @before_the_loop(
// CHECK: @__palloc_zones_v1
// CHECK: {{^}}do.body:
// CHECK-NOT: @__palloc_zones_v1
// CHECK: {{^}}}
long before_the_loop(const long *next, long i) {
  do
    i = next[i];
  while (i > 0);
  return i;
}

// CHECK-LABEL: define {{.*}} @only_where_needed(
// CHECK-NOT: @__palloc_zones_v1
// CHECK: {{^}}if.then:
// CHECK: @__palloc_zones_v1
void only_where_needed(int *p, long i) {
  if (i)
    p[i] = 1;
}

// CHECK-LABEL: define {{.*}} @known_size(
// CHECK-NOT: @__palloc_zones_v1
// CHECK-NOT: __palloc_enter_variable
// CHECK: icmp ugt i64 {{.*}}, 36
// CHECK-NOT: @__palloc_zones_v1
// CHECK: {{^}}}
int known_size(long i) {
  volatile int local[10];
  return local[i];
}

// CHECK-LABEL: define {{.*}} @down_a_column(
// CHECK: {{^}}root.outside:
// CHECK: @__palloc_slot_guests
double down_a_column(double **rows, long count, long column) {
  double sum = 0;
  for (long i = 0; i < count; i++)
    sum += rows[i][column];
  return sum;
}

// Both pointers have one root, whose bounds are looked up only where it changes.
// CHECK-LABEL: define {{.*}} @where_the_root_changes(
// CHECK: {{^}}do.body:
// CHECK-NOT: @__palloc_zones_v1
// CHECK: call ptr @next_frame()
// CHECK: __palloc_short_lookup
long *next_frame(void);
void where_the_root_changes(long *frame, long i) {
  long *operand = frame + i;
  do {
    frame[i] = *operand;
    opaque();
    if (__builtin_expect(i == 7, 0))
      frame = next_frame();
    operand = frame + i;
    i = frame[i + 1];
  } while (i);
}
