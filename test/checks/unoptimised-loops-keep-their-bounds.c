// RUN: %cases --build=-O0 --build='-O0 -fPIC --palloc-room-table=off' -- %palloc_cc %s
// RUN: %palloc_cc --target=x86_64-linux-gnu -O0 -S -emit-llvm -DFUNCTIONS_ONLY %s -o - \
// RUN:   | FileCheck %s

// CHECK-LABEL: define {{.*}}@fill(
// CHECK: __palloc_refill_stub
void fill(int *cells, long first, long last) {
  for (long i = first; i <= last; i++)
    cells[i] = 1;
}

// CHECK-LABEL: define {{.*}}@fill_rows(
// CHECK-COUNT-2: __palloc_refill_stub
void fill_rows(int **rows, long count, long width) {
  for (long i = 0; i < count; i++)
    for (long j = 0; j < width; j++)
      rows[i][j] = 1;
}

// CHECK-LABEL: define {{.*}}@fill_and_call(
// CHECK-NOT: __palloc_refill_stub
// CHECK: ret void
void fill_and_call(int **cells, long count, void (*call)(void)) {
  for (long i = 0; i < count; i++) {
    (*cells)[i] = 1;
    call();
  }
}

static void set(int *cell) { *cell = 1; }

void fill_by_calls(int *cells, long first, long last) {
  for (long i = first; i <= last; i++)
    set(cells + i);
}

// The root changes in a way that the pass does not see.
void fill_and_switch(int **cells, int **same, int *other, long count) {
  for (long i = 0; i < count; i++) {
    (*cells)[i] = 1;
    *same = other;
  }
}

#ifndef FUNCTIONS_ONLY
#include "cases.h"

#include <sys/mman.h>

static int global[6];
static int *ints(long count) { return (int *)bytes(count * sizeof(int)); }

CLEAN(every_region_is_usable_to_its_ends) {
  int local[6];
  int *mapped = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  int *regions[] = {ints(6), ints(25 << 20), local, global, mapped};
  for (int i = 0; i < 5; i++) {
    fill(regions[i], 0, 5);
    fill(unknown(regions[i] - 1), 1, 6);
    fill_by_calls(regions[i], 0, 5);
    fill_by_calls(unknown(regions[i] - 1), 1, 6);
  }
}

REPORTS(past_heap, HEAP) { fill(ints(6), 0, 6); }
REPORTS(before_heap, HEAP) { fill(ints(6), -1, 5); }
REPORTS(past_global, GLOBAL) { fill(global, 0, 6); }
REPORTS(past_view, HEAP) { fill(unknown(ints(6) - 1), 1, 7); }
REPORTS(past_heap_in_callee, HEAP) { fill_by_calls(ints(6), 0, 6); }
REPORTS(far_past_heap_in_callee, HEAP) { fill_by_calls(ints(6), 64, 65); }

REPORTS(past_stack, STACK) {
  int local[6];
  fill(local, 0, 6);
}

REPORTS(one_short_row, HEAP) {
  int *rows[] = {ints(8), ints(7), ints(8)};
  fill_rows(rows, 3, 8);
}

CLEAN(switch_to_a_longer_root) {
  int *cells = ints(1);
  fill_and_switch(&cells, &cells, ints(8), 8);
}

REPORTS(switch_to_a_shorter_root, HEAP) {
  int *cells = ints(8);
  fill_and_switch(&cells, &cells, ints(7), 8);
}

static void copy(void *to, const void *from, size_t size) { memcpy(to, from, size); }

CLEAN(copy_of_any_size) {
  char local[21];
  for (size_t start = 0; start <= sizeof local; start++)
    copy(local + start, bytes(2000) + 1500, sizeof local - start);
}

REPORTS(copy_past_a_variable, STACK) {
  char local[21];
  copy(local + 3, bytes(24), 19);
}

REPORTS(copy_from_past_a_large_object, HEAP) { copy(bytes(24), bytes(2000) + 1990, 11); }
#endif
