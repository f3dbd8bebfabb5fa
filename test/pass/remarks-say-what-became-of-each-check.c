// RUN: %remarks -O2 -fno-unroll-loops -fno-vectorize -fno-slp-vectorize %s \
// RUN:   -Rpass=palloc -Rpass-missed=palloc -Rpass-analysis=palloc | FileCheck %s
void opaque(void *);
void *malloc(unsigned long);

int proven(unsigned char i) {
  static volatile int table[256];
  // CHECK: .c:[[#@LINE+1]]:{{.*}}check of a read of size 4 dropped: it is always in bounds
  return table[i];
}

void covered(volatile int *p) {
  // CHECK: .c:[[#@LINE+3]]:{{.*}}dropped: another check covers it
  // CHECK: .c:[[#@LINE+1]]:{{.*}}check of a write of size 4 remains
  p[1] = 1;
  p[1] = 2;
  opaque(0);
  // CHECK: .c:[[#@LINE+1]]:{{.*}}check of a write of size 4 remains
  p[1] = 3;
}
// CHECK: checks in covered: 2 remain, 0 proven, 1 covered, 0 hoisted, 0 waived

// CHECK: checks in straight_from_malloc: 1 remain, 0 proven, 1 covered
void straight_from_malloc(void) {
  volatile long *p = malloc(16);
  p[1] = 1;
  p[2] = 2;
  opaque((void *)p);
}

void hoisted(long *p, long n) {
  for (long i = 0; i < n; i++)
    // CHECK: .c:[[#@LINE+1]]:{{.*}}dropped: one check before the loop covers it
    p[i] = i;
}
// CHECK: checks in hoisted: 0 remain

void loop_that_may_free(long *p, long n) {
  for (long i = 0; i < n; i++) {
    // CHECK: .c:[[#@LINE+1]]:{{.*}}check of a write of size 8 remains at loop depth 1
    p[i] = i;
    opaque(0);
  }
}

__attribute__((noinline)) static void callee(volatile long *p) { p[3] = 1; }
// CHECK: checks in callee: 0 remain, 1 proven
void only_caller(void) {
  long local[4];
  callee(local);
}
