// Where the kernel sends its own core files is a machine-wide setting, so GDB writes this one.
// REQUIRES: native
// RUN: %build_both -g
// RUN: %each_heap gdb -nx -batch -ex run -ex 'gcore %t.@heap@.core' %t.@heap@
// RUN: %each_heap bash -c 'test $(stat -c %%s "$0") -lt 40000000' %t.@heap@.core
// RUN: %each_heap bash -o pipefail -c 'gdb -nx -batch -ex "p small" -ex "p large" \
// RUN:   "$0" "$0.core" | FileCheck %s' %t.@heap@
// RUN: rm %t.*.core
// CHECK: "small object"
// CHECK: "large object"
#include "Inputs/test.h"

char *small, *large;

int main(void) {
  for (size_t size = 1; size < 100 * KIB; size += size / 8 + 1)
    REQUIRE(malloc(size));
  small = strdup("small object");
  large = strcpy(malloc(MIB), "large object");
  abort();
}
