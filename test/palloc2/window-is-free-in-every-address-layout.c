// The amount of randomisation is a machine-wide setting, but it only moves mappings further away.
// REQUIRES: native
// RUN: %cc %flags %s -I%srcdir/runtime %link_palloc2 -o %t
// RUN: %cc %flags %s -I%srcdir/runtime -static %libdir/libpalloc2.a -o %t.static
// RUN: %t && %t.static
// RUN: ulimit -s hard && %t && %t.static
#include "palloc2/lookup.h"

#include "../malloc/Inputs/test.h"

#include <palloc.h>

int main(void) {
  for (int i = 0; i < 100; i++) {
    void *other = mmap(NULL, 10240 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(other != MAP_FAILED && !in_heap_window((uintptr_t)other));
  }
  for (size_t size = 1; size < 100 * MIB; size *= 3)
    REQUIRE(palloc_object_size(malloc(size)) == size);
}
