// The program names nothing of the C++ library that would bring bad_alloc into a static link.
// REQUIRES: cxx, native
// RUN: %cxx %flags -fPIC -c %s -o %t.o
// RUN: %each_heap %cxx -static %t.o %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap %cxx -static-libstdc++ %t.o %link -o %t.@heap@
// RUN: %run_both
//
// A C program that loads C++ code later.
// RUN: %cxx -shared %t.o -o %t.so
// RUN: %each_heap %cc %flags %S/Inputs/run_main_of.c %link -o %t.@heap@
// RUN: %run_both %t.so
#include "Inputs/test.h"

int main() {
  REQUIRE(malloc_usable_size(operator new(5)) == 5);
  try {
    return operator new(opaque(SIZE_MAX / 2)) ? 1 : 2;
  } catch (...) {
    return 0;
  }
}
