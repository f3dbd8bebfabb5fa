// REQUIRES: cxx, native
// RUN: %cxx %flags -std=c++17 -fsized-deallocation -c %s -o %t.o
// RUN: %each_heap %cxx %t.o %link -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap %cxx -static %t.o %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
#include "Inputs/test.h"

#include <new>
#include <palloc.h>

static const size_t prefix = 16;
static int live;

// No other operator could free what this one returns.
void *operator new(size_t size) {
  if (size > MIB)
    throw std::bad_alloc();
  live++;
  return static_cast<char *>(palloc_malloc(size + prefix)) + prefix;
}

void operator delete(void *p) noexcept {
  live--;
  palloc_free(static_cast<char *>(p) - prefix);
}

int main() {
  void *objects[] = {operator new[](8), operator new(8, std::nothrow),
                                        operator new[](8, std::nothrow), operator new(8)};
  REQUIRE(live == 4);
  operator delete[](objects[0], 8);
  operator delete(objects[1], std::nothrow);
  operator delete[](objects[2]);
  operator delete(objects[3], 8);
  REQUIRE(live == 0);
  REQUIRE(!operator new[](2 * MIB, std::nothrow));
}
