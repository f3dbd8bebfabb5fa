// REQUIRES: cxx
// RUN: %cxx %flags -std=c++17 -fsized-deallocation -c %s -o %t.o
// RUN: %each_heap %cxx %t.o %link -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap %cxx %t.o %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap %cxx -static %t.o %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
// RUN: %each_heap bash -o pipefail -c 'llvm-nm -D --defined-only "$0" | grep " _Z[nd]" \
// RUN:   | count 20' %libdir/lib@heap@.so
#include "Inputs/test.h"

#include <new>
#include <palloc.h>

static const size_t too_much = SIZE_MAX / 2 - 4095;
static const std::align_val_t wide{256};
static int handler_calls;

template <class Release> static void check(void *p, size_t alignment, Release release) {
  REQUIRE(palloc_object_size(p) >= 24 && (uintptr_t)p % alignment == 0);
  release(p);
  REQUIRE(!palloc_object_base(p));
}

template <class Allocate> static void check_throws(Allocate allocate) {
  try {
    allocate();
    REQUIRE(false);
  } catch (const std::bad_alloc &error) {
    REQUIRE(!strcmp(error.what(), "std::bad_alloc"));
  }
}

static void check_failures() {
  check_throws([] { return operator new(too_much); });
  check_throws([] { return operator new[](too_much, wide); });
  REQUIRE(!operator new(too_much, std::nothrow) && !operator new[](too_much, std::nothrow));
  REQUIRE(!operator new(too_much, wide, std::nothrow));
  REQUIRE(!operator new[](too_much, wide, std::nothrow));
}

int main() {
  using std::nothrow;
  check(operator new(24), 16, [](void *p) { operator delete(p); });
  check(operator new(24), 16, [](void *p) { operator delete(p, 24); });
  check(operator new(24, nothrow), 16, [](void *p) { operator delete(p, nothrow); });
  check(operator new[](24), 16, [](void *p) { operator delete[](p); });
  check(operator new[](24), 16, [](void *p) { operator delete[](p, 24); });
  check(operator new[](24, nothrow), 16, [](void *p) { operator delete[](p, nothrow); });
  check(operator new(24, wide), 256, [](void *p) { operator delete(p, wide); });
  check(operator new(24, wide), 256, [](void *p) { operator delete(p, 24, wide); });
  check(operator new(24, wide, nothrow), 256, [](void *p) { operator delete(p, wide, nothrow); });
  check(operator new[](24, wide), 256, [](void *p) { operator delete[](p, wide); });
  check(operator new[](24, wide), 256, [](void *p) { operator delete[](p, 24, wide); });
  check(operator new[](24, wide, nothrow), 256,
        [](void *p) { operator delete[](p, wide, nothrow); });
  REQUIRE(palloc_object_size(operator new(24, wide)) == 24);

  check_failures();

  std::set_new_handler([] {
    if (++handler_calls == 3)
      std::set_new_handler(nullptr);
  });
  check_throws([] { return operator new(too_much); });
  REQUIRE(handler_calls == 3);

  std::set_new_handler([] {
    handler_calls++;
    throw std::bad_alloc();
  });
  check_failures();
  REQUIRE(handler_calls == 3 + 6);
}
