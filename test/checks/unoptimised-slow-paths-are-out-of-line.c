// RUN: %cases --build=-O0 --build='-O0 -g -flto -fuse-ld=lld' -- %palloc_cc %s
// RUN: x86() { %palloc_cc --target=x86_64-linux-gnu -O0 -DFUNCTIONS_ONLY %s "$@"; }
// RUN: x86 -S -o - | FileCheck %s
// RUN: x86 -S -g -o - | FileCheck %s --check-prefix=LINES
// RUN: x86 -c -masm=intel -o %t.o
// RUN: %palloc_cc -O0 -g -I %S/Inputs %s -o %t
// RUN: not --crash %t past_a_short_record 2>&1 | FileCheck %s --check-prefix=REPORT
// RUN: %palloc_cc -O0 -fno-integrated-as -I %S/Inputs %s -o %t && %t every_cell
struct record {
  long id;
  short cells[6];
  long rest[2];
};

// CHECK-LABEL: cell:
// CHECK-NOT: {{_stub|jmp|mulq}}
// CHECK: retq
// CHECK: __palloc_index_stub
// REPORT: #0 {{.*}} in cell {{.*}}.c:[[#@LINE+4]]
// REPORT-NEXT: #1 {{.*}} in past_a_short_record
short cell(struct record *record, long i) {
  do {
    return record->cells[i];
  } while (0);
}

// LINES-LABEL: skip:
// LINES: .loc {{[0-9]+}} [[#@LINE+3]]
// LINES-NEXT: jmp
long skip(struct record *record) {
  goto next;
next:
  return record->id;
}

// The code generator drops the first check.
long folded(struct record *record, long i) {
  if (__builtin_constant_p(i))
    return record->rest[0];
  return record->id;
}

#ifndef FUNCTIONS_ONLY
#include "cases.h"

CLEAN(every_cell) {
  struct record local = {0};
  for (long i = 0; i < 6; i++)
    EXPECT(cell(&local, i) + cell((struct record *)bytes(20), i) + folded(&local, i) == 0);
}

REPORTS(past_a_short_record, HEAP) { cell((struct record *)bytes(18), 5); }

REPORTS(freed_record, FREED) {
  struct record *record = (struct record *)bytes(sizeof *record);
  free(record);
  cell(record, 0);
}
#endif
