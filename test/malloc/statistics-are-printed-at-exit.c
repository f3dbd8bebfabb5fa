// RUN: %build_both
// RUN: %run_both 2>&1 | count 0
// RUN: %each_heap bash -o pipefail -c 'PALLOC_OPTIONS=print_stats=1 "$@" 2>&1 | FileCheck %s' \
// RUN:   - %run %t.@heap@
// CHECK: Palloc heap statistics
// CHECK-NEXT: size class allocations live objects live bytes peak bytes rounding
// CHECK: {{100|112}} 1000 400 40000 100000
// CHECK: total
// CHECK: fragmentation: {{[0-9]+}}%
// CHECK: histogram of requested sizes
// CHECK: 128 1000 ####
// CHECK: 65536 1 #
#include "Inputs/test.h"

int main(void) {
  static void *objects[1000];
  for (int i = 0; i < 1000; i++)
    objects[i] = malloc(100);
  for (int i = 0; i < 600; i++)
    free(objects[i]);
  free(malloc(50000));
  fclose(stderr); /* as the GNU tools do */
}
