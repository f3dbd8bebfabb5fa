// The runtime stands in front of capset, for its thread's sake.
// REQUIRES: palloc2, native
// RUN: %cc %s -o %t
// RUN: env PALLOC_OPTIONS=symbolize=0 not --crash %palloc_run --check %t 2>&1 | FileCheck %s
// CHECK: READ of size 24 at {{.*}} by capset
#include <linux/capability.h>
#include <stdlib.h>

int capset(void *header, const void *data);

int main(void) {
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_2, 0};
  capset(&header, calloc(1, 23));
}
