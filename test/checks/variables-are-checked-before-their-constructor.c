// A library's constructor calls the program, whose own has not yet given it the room table. Its
// variable must not keep the paint of one that was there before.
// REQUIRES: native
// RUN: %palloc_cc -O2 -fPIC -shared -DLIBRARY %s -o %t.so
// RUN: %palloc_cc -O2 -rdynamic %s %t.so -o %t
// RUN: %t && not --crash env PALLOC_OPTIONS=symbolize=0 %t overflow 2>&1 | FileCheck %s
// CHECK: stack-buffer-overflow
// CHECK: 'small'
#include <setjmp.h>

void early(int overflows);
void store(volatile char *p, int overflows);

#ifdef LIBRARY
static jmp_buf out;

__attribute__((noinline, weak)) void store(volatile char *p, int overflows) {
  p[7] = 1;
  if (overflows)
    p[8] = 1;
}

__attribute__((noinline)) static void abandon_variable(void) {
  char large[4096];
  store(large, 0);
  longjmp(out, 1);
}

__attribute__((constructor)) static void start(int argc) {
  if (!setjmp(out))
    abandon_variable();
  early(argc > 1);
}
#else
__attribute__((noinline)) static void in_painted_place(int overflows) {
  char small[8];
  store(small, overflows);
}

void early(int overflows) {
  volatile char spacer[256];
  in_painted_place(overflows);
  spacer[0] = 0;
}

int main(void) {}
#endif
