// REQUIRES: pass, native
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: cc() { %palloc_cc -fsanitize=address -g "$@"; }
// LINT-FLAGS: -DLENGTH=4
// RUN: cc -fPIC -c -DLENGTH=4 %s -o same.o && cc -shared same.o -o same.so
// RUN: cc -fPIC -shared -DLENGTH=9 %s -o larger.so
// RUN: cc -c -DLENGTH=4 -DPROGRAM %s -o main.o
// RUN: cc main.o ./same.so -o same && cc main.o ./larger.so -o larger
//
// RUN: %ends 1 ./larger | FileCheck %s
// CHECK: ERROR: AddressSanitizer: odr-violation
// CHECK-NEXT: [1] size=16 'limits' {{.*}}global_defined_twice_is_reported.c:{{[0-9]+}} in {{.*}}larger{{$}}
// CHECK-NEXT: [2] size=36 'limits' {{.*}} in {{.*}}larger.so
// CHECK: SUMMARY: AddressSanitizer: odr-violation: global 'limits' at
// RUN: %ends 1 ASAN_OPTIONS=detect_odr_violation=1 ./larger | FileCheck %s
// RUN: ASAN_OPTIONS=detect_odr_violation=0 ./larger
// RUN: %ends 1 ./same | grep "odr-violation: global 'limits'"
// RUN: ASAN_OPTIONS=detect_odr_violation=1 ./same
// RUN: echo 'odr_violation:^limits$' > known && ASAN_OPTIONS=suppressions=known ./larger
// RUN: echo 'odr_violation:other' > known
// RUN: %ends 1 ASAN_OPTIONS=suppressions=known ./larger | FileCheck %s
//
// A library that keeps its global to itself, or is opened again, is in order.
// RUN: echo '{ global: first; local: *; };' > map
// RUN: cc -shared same.o -Wl,--version-script=map -o private.so
// RUN: cc main.o ./private.so -o private && ./private ./same.so

int limits[LENGTH] = {1};
__attribute__((weak)) int overridable = 1;
__attribute__((visibility("hidden"))) int hidden = 1;
_Thread_local int per_thread;

#ifdef PROGRAM
#include <dlfcn.h>

int first(void);

int main(int argc, char **argv) {
  for (int round = 0; argc > 1 && round < 2; round++) {
    void *library = dlopen(argv[1], RTLD_NOW | RTLD_GLOBAL);
    if (!library || dlclose(library))
      return 2;
  }
  return first() != 3;
}
#else
int first(void) { return limits[0] + overridable + hidden + per_thread; }
#endif
