// RUN: %cases --build=-O0 --build='-O0 -g' -- %palloc_cxx %s
// RUN: %palloc_cxx -O0 -S -emit-llvm -I %S/Inputs %s -o - | FileCheck %s
#include "cases.h"

#include <csetjmp>

struct Pair {
  int first, second;
  int &later();
};

// CHECK-LABEL: define {{.*}}Pair5later
// CHECK-NOT: {{__palloc_check|_stub}}
// CHECK: ret ptr
int &Pair::later() { return second; }

// The variables stay in memory.
// CHECK-LABEL: define {{.*}}twice
// CHECK-COUNT-2: alloca
// CHECK: __palloc_quick_stub
// CHECK-NOT: {{__palloc_check|_stub}}
// CHECK: ret i32
int twice(int *cells, long i) { return cells[i] * cells[i]; }

// CHECK-LABEL: define {{.*}}around_a_call
// CHECK-COUNT-2: __palloc_field_stub
int around_a_call(Pair *pair, void (*call)(void *)) {
  int before = pair->second;
  call(pair);
  return before + pair->second;
}

static Pair *pair_of(size_t size) { return reinterpret_cast<Pair *>(bytes(size)); }

CLEAN(fields_of_every_region) {
  static Pair global;
  Pair local = {};
  Pair *pairs[] = {&global, &local, pair_of(8), pair_of(40 << 20)};
  for (Pair *pair : pairs)
    EXPECT(around_a_call(pair, [](void *) {}) + twice(&pair->later(), 0) == 0);
}

REPORTS(a_field_past_a_heap_object, HEAP ".*READ of size 4") { around_a_call(pair_of(7), free); }

REPORTS(a_field_past_a_variable, STACK ".*'small'") {
  int small = 0;
  around_a_call(reinterpret_cast<Pair *>(&small), [](void *) {});
}

REPORTS(freed_between_two_reads, FREED) { around_a_call(pair_of(8), free); }

REPORTS(a_pointer_that_changes_between_two_writes, HEAP ".*4-byte") {
  Pair *pair = pair_of(8), *small = pair_of(4);
  pair->second = 1;
  pair = small;
  pair->second = 1;
}

REPORTS(an_index_that_changes_between_two_writes, HEAP) {
  char *cells = bytes(8);
  long i = number(7);
  cells[i] = 1;
  i++;
  cells[i] = 1;
}

REPORTS(a_variable_that_has_ended, "stack-use-after-scope") {
  int *pointer = nullptr;
  {
    int inner = 0;
    pointer = &inner;
    *pointer = 1;
  }
  *pointer = 2;
}

// The index still has the value that it was given before the jump.
REPORTS(a_variable_that_changes_before_a_jump, HEAP) {
  static jmp_buf start;
  char *cells = bytes(8);
  long i = 0;
  cells[i] = 1;
  bool again = setjmp(start);
  cells[i] = 1;
  i = 8;
  if (!again)
    longjmp(start, 1);
}

// With one value of the variable it would be the root, and need no permit.
CLEAN(an_escape_that_changes_before_a_jump) {
  static jmp_buf start;
  static char *volatile stored;
  char *cells = bytes(24);
  bytes(24);
  long shift = 0;
  bool again = setjmp(start);
  stored = cells + shift;
  write_at(stored, -shift);
  shift = 40;
  if (!again)
    longjmp(start, 1);
}
