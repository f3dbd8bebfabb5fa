// RUN: %palloc_cc --target=x86_64-linux-gnu -O2 -S -o - %s \
// RUN:   | FileCheck %s --implicit-check-not=__palloc_zones
struct node {
  struct node *left, *right;
  long key;
};

// A field with more after it can ask for room to spare.
// CHECK-LABEL: first:
// CHECK: cmpb $15,
// CHECK-NEXT: jb
// CHECK-NOT: test
// CHECK: retq
struct node *first(struct node *node) { return node->left; }

// The last one has none, so its root must be aligned.
// CHECK-LABEL: last:
// CHECK: cmpb $24,
// CHECK: testb $7,
// CHECK: retq
long last(struct node *node) { return node->key; }

// CHECK-LABEL: either:
// CHECK: cmpb $23,
// CHECK: __palloc_index_stub
void *either(void **pair, _Bool second) { return pair[second]; }

// A long step back reads a second entry, and the stub gets the root and not the address.
// CHECK-LABEL: step_back:
// CHECK: cmpb $0, 2(
// CHECK: __palloc_field_stub
long step_back(long *top) { return top[-4]; }
