// RUN: %palloc_cc --palloc-level=strict -O2 -S -emit-llvm -o - %s | FileCheck %s \
// RUN:   --implicit-check-not=llvm.ptr.annotation --implicit-check-not=@palloc.field.write
struct state {
  int values[256];
  int count;
};

// CHECK-LABEL: define {{.*}} @proven(
// CHECK-NOT: @palloc.field_failed
int proven(struct state *s, unsigned i, unsigned char byte) {
  int sum = s->values[3] + s->values[byte] + s->values[i % 256];
  for (int k = 0; k < 256; k++)
    sum += s->values[k];
  return i < 256 ? sum + s->values[i] : sum;
}

void anything(void);

// CHECK-LABEL: define {{.*}} @merged(
// CHECK: call {{.*}} @palloc.field_failed
// CHECK-NOT: @palloc.field_failed
void merged(struct state *s, struct state *t, long i) {
  s->values[i]++;
  anything();
  t->values[i] = s->values[i];
}

// CHECK-LABEL: define {{.*}} @vectorised(
// CHECK: add {{.*}}<4 x i32>
void vectorised(struct state *s, int n) {
  for (int i = 0; i < n; i++)
    s->values[i] += 7;
}
