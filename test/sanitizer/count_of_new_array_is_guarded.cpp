// REQUIRES: pass, native
// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: for level in -O0 -O2; do \
// RUN:   %palloc_cxx -fsanitize=address $level -c %s -o %t.o && \
// RUN:   %palloc_cxx -fsanitize=address %t.o -o %t && %t || exit; \
// RUN:   for how in read write field copy aligned; do %ends 1 %t $how | FileCheck %s || exit; done; \
// RUN: done
// CHECK: ERROR: AddressSanitizer: heap-buffer-overflow
// CHECK: new[] keeps the count
// RUN: %ends 1 %t worn | FileCheck %s
// RUN: %ends 1 %t late | FileCheck %s
// RUN: faster=PALLOC_OPTIONS=symbolize=0:guard_busy_arrays=0
// RUN: env $faster %t worn && env $faster %t late && %ends 1 $faster %t read | FileCheck %s
// RUN: %ends 1 $faster %t beyond | grep "0 bytes after"
// RUN: ASAN_OPTIONS=poison_array_cookie=0 %t read
// RUN: %ends 1 ASAN_OPTIONS=alloc_dealloc_mismatch=0:new_delete_type_mismatch=0 %t read | FileCheck %s
//
// A file that is built without the flag reads the count for itself.
// RUN: %palloc_cxx -DDELETER -c %s -o %t.deleter.o
// RUN: %palloc_cxx -fsanitize=address %t.o %t.deleter.o -o %t && %t
// RUN: %ends 1 %t write | FileCheck %s
//
// A replaced operator may give the same block out again.
// RUN: %palloc_cxx -fsanitize=address -DRECYCLER %s %t.o -o %t && %t
#include <stdlib.h>
#include <string.h>

inline volatile long sink;

template <int Words, int Alignment = alignof(long)> struct alignas(Alignment) Item {
  long words[Words] = {};
  ~Item() { sink = words[0]; }
};

#if defined(DELETER)
void discard(Item<1> *items) { delete[] items; }
#elif defined(RECYCLER)
void *operator new[](size_t size) {
  static void *block = malloc(65536);
  return memset(block, 0, size);
}
void operator delete[](void *) noexcept {}
void operator delete[](void *, size_t) noexcept {}
#else
__attribute__((weak)) void discard(Item<1> *items) { delete[] items; }

int main(int argc, char **argv) {
  auto is = [&](const char *how) { return argc > 1 && !strcmp(argv[1], how); };
  auto *small = new Item<1>[5];
  sink = small[0 - is("read")].words[0];
  small[0 - is("write")].words[0] = 5;
  memset((char *)small - is("copy"), 0, sink + 3);
  discard(small);

  auto *wide = new Item<3>[400];
  sink = wide[0 - is("field")].words[2] + wide[399].words[2];
  delete[] wide;
  auto *aligned = new Item<2, 16>[2];
  sink = aligned[0 - is("aligned")].words[1];
  delete[] aligned;
  delete[] new Item<1>[ 0 ];

  for (int round = 0; round < 1000; round++) {
    auto *one_of_many = new Item<1>[2];
    sink = one_of_many[0 - (round == 999 && is("late"))].words[0];
    delete[] one_of_many;
  }

  // By option, an array in heavy use loses its guard, and keeps its bounds.
  auto *busy = new Item<1>[5000];
  for (long i = 0; i < 200000; i++)
    sink = busy[sink + i % 5000].words[0];
  sink = busy[4999 + is("beyond")].words[0] + busy[0 - is("worn")].words[0];
  delete[] busy;

  // These take the slots of the arrays above.
  for (int round = 0; round < 30000; round++) {
    long *volatile plain = new long[6];
    plain[0] = round;
    delete[] plain;
  }
}
#endif
