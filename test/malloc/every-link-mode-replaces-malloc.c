// RUN: %cc %flags -c %s -o %t.o
// RUN: %each_heap %cc %t.o %link -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap %cc %t.o %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap %cc -static -Wl,--fatal-warnings %t.o %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
// RUN: %if native %{ %cc %t.o -o %t && not %t %}
// RUN: %if native %{ %each_heap env LD_PRELOAD=%libdir/lib@heap@.so %t %}
//
// A C program needs no C++ library.
// RUN: %each_heap llvm-readelf -d %libdir/lib@heap@.so | FileCheck %s --implicit-check-not=c++
// CHECK: NEEDED{{.*}}libc.so
#include "Inputs/test.h"

static void *early;

__attribute__((constructor(101))) static void before_main(void) { early = malloc(33); }

/* Only Palloc answers with the exact size. */
int main(void) {
  void *program_break = sbrk(0);
  REQUIRE(malloc_usable_size(early) == 33);
  REQUIRE(malloc_usable_size(strdup("from libc")) == sizeof "from libc");
  for (size_t size = 1; size < 4 * MIB; size *= 3)
    REQUIRE(malloc_usable_size(malloc(size)) == size);
  REQUIRE(mallinfo2().uordblks > 0 && sbrk(0) == program_break);
}
