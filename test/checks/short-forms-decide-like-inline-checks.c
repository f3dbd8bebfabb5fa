// At -Os, code outside loops calls the short forms. Each is tried at both ends of each region.
// RUN: %palloc_cc --target=x86_64-linux-gnu -Os -w -S -DFUNCTIONS_ONLY %s -o - \
// RUN:   --palloc-room-table=off | FileCheck %s
// RUN: %cases --build='-Os -g' --build='-Os -fPIC --palloc-room-table=off' -- %palloc_cc %s
// RUN: %palloc_cc -Os -g -w -I %S/Inputs %s -o %t
// RUN: not --crash %t field_past_heap 2>&1 | FileCheck %s --check-prefix=FIELD
// RUN: not --crash %t index_before_stack 2>&1 | FileCheck %s --check-prefix=INDEX
#define APART __attribute__((noinline, weak))

// CHECK-LABEL: field:
// CHECK: __palloc_quick_stub
// FIELD: READ of size 4
// FIELD-NEXT: #0 {{.*}} in field {{.*}}.c:[[#@LINE+3]]
// FIELD-NEXT: #1 {{.*}} in field_past_heap
// FIELD: 0 bytes after the 20-byte
APART int field(const volatile int *p) { return p[5]; }

// CHECK-LABEL: element:
// CHECK: __palloc_quick_stub
// INDEX: WRITE of size 4
// INDEX-NEXT: #0 {{.*}} in element {{.*}}.c:[[#@LINE+3]]
// INDEX-NEXT: #1 {{.*}} in index_before_stack
// INDEX: 4 bytes before
APART void element(volatile int *p, long i) { p[i] = 1; }

// CHECK-LABEL: two_elements:
// CHECK: __palloc_short_lookup
APART int two_elements(const volatile int *p, long i, long j) { return p[i] + p[j]; }

#ifndef FUNCTIONS_ONLY
#include "cases.h"

#include <sys/mman.h>

int global[6];

static void use_six(int *p, long first) {
  element(p, first);
  element(p, first + 5);
  EXPECT(two_elements(p, first, first + 5) == 2);
  EXPECT(field(unknown(p + first)) == 1);
}

CLEAN(every_region_is_usable_to_its_ends) {
  int local[6];
  int *mapped = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  int *regions[] = {(int *)bytes(24), (int *)bytes(100 << 20), local, global, mapped};
  for (int i = 0; i < 5; i++) {
    use_six(unknown(regions[i]), 0);
    use_six(unknown(regions[i] - 1), 1);
  }
}

CLEAN(a_field_of_a_shifted_view) {
  bytes(24);
  field(unknown(bytes(24) - 20));
}

#define BUGS(region, kind, five_ints)                                                              \
  REPORTS(field_past_##region, kind) {                                                             \
    int local[5];                                                                                  \
    number(field(five_ints));                                                                      \
  }                                                                                                \
  REPORTS(index_past_##region, kind) {                                                             \
    int local[5];                                                                                  \
    element(five_ints, 5);                                                                         \
  }                                                                                                \
  REPORTS(index_before_##region, kind) {                                                           \
    int local[5];                                                                                  \
    element(five_ints, -1);                                                                        \
  }                                                                                                \
  REPORTS(second_index_past_##region, kind) {                                                      \
    int local[5];                                                                                  \
    two_elements(five_ints, 0, 5);                                                                 \
  }                                                                                                \
  REPORTS(second_index_before_##region, kind) {                                                    \
    int local[5];                                                                                  \
    two_elements(five_ints, 0, -1);                                                                \
  }

int short_global[5];
BUGS(heap, HEAP, unknown(bytes(20)))
BUGS(stack, STACK, unknown(local))
BUGS(global, GLOBAL, unknown(short_global))

REPORTS(field_of_a_freed_object, FREED) {
  int *p = (int *)bytes(24);
  free(unknown(p));
  field(p);
}
#endif
