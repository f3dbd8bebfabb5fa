// What is known of a table's rows serves a whole nest of loops, and no longer.
// RUN: %cases --build=-O2 --build='-O2 -fno-unroll-loops' --build='-O3 --palloc-level=harden' \
// RUN:   -- %palloc_cc %s
// RUN: %palloc_cc -O2 -S -emit-llvm -I %S/Inputs %s -o - | FileCheck %s
#include "cases.h"

#define KERNEL __attribute__((noinline, weak))

enum { ROWS = 23, LENGTH = 7 };
static int *rows[ROWS];
int sum, columns_done;

// CHECK-LABEL: @sum_columns(
// CHECK: @__palloc_column_fails
KERNEL void sum_columns(int **table, long count, long from, long to) {
  for (long j = from; j < to; j++, columns_done++)
    for (long i = 0; i < count; i++)
      sum += table[i][j];
}

// CHECK-LABEL: @fill_windows(
// CHECK: @__palloc_column_fails
KERNEL void fill_windows(int **table, const long (*windows)[3], long count) {
  for (long w = 0; w < count; w++)
    for (long i = windows[w][0], end = windows[w][1], j = windows[w][2]; i < end; i++)
      table[i][j] = 1;
}

struct labelled {
  long label;
  int *cells;
  long more;
};

// CHECK-LABEL: @sum_labelled(
// CHECK: @__palloc_column_fails
KERNEL void sum_labelled(struct labelled *table, long count, long columns) {
  for (long j = 0; j < columns; j++)
    for (long i = 0; i < count; i++)
      sum += table[i].cells[j];
}

// CHECK-LABEL: @sum_and_replace(
// CHECK-NOT: @__palloc_column_fails
KERNEL void sum_and_replace(int **table, long count, long columns, int *replacement) {
  for (long j = 0; j < columns; j++) {
    for (long i = 0; i < count; i++)
      sum += table[i][j];
    table[j] = replacement;
  }
}

// CHECK-LABEL: @sum_and_free(
// CHECK: @__palloc_column_fails
KERNEL void sum_and_free(int **table, long count, long columns, long rounds) {
  for (long round = 0; round < rounds; round++) {
    for (long j = 0; j < columns; j++)
      for (long i = 0; i < count; i++)
        sum += table[i][j];
    free(table[round]);
  }
}

KERNEL void sum_present(int **table, const char *present, long count, long columns) {
  for (long j = 0; j < columns; j++)
    for (long i = 0; i < count; i++) {
      int *row = table[i];
      if (present[i])
        sum += row[j];
    }
}

static int *row_of(long length) { return (int *)bytes(length * sizeof(int)); }

static void make_rows(long shift) {
  for (int i = 0; i < ROWS; i++)
    rows[i] = unknown(row_of(LENGTH) + shift);
}

static int global_row[LENGTH];

CLEAN(rows_of_any_region_and_shift) {
  int local_row[LENGTH] = {0};
  for (long shift = 0; shift >= -2; shift--) {
    make_rows(shift);
    rows[3] = unknown(local_row + shift);
    rows[4] = unknown(global_row + shift);
    rows[5] = unknown(row_of(10 << 20) + shift);
    sum_columns(rows, ROWS, -shift, LENGTH - shift);
  }
}

CLEAN(a_triangle) {
  long windows[ROWS][3];
  for (int i = 0; i < ROWS; i++) {
    rows[i] = row_of(i + 1);
    memcpy(windows[i], (long[]){i, ROWS, i}, sizeof windows[i]);
  }
  fill_windows(rows, windows, ROWS);
  for (int i = 0; i < ROWS; i++)
    EXPECT(rows[i][0] == 1 && rows[i][i] == 1);
}

CLEAN(rows_that_are_passed_over) {
  char present[ROWS];
  make_rows(0);
  memset(present, 1, ROWS);
  free(rows[2]);
  rows[6] = NULL;
  rows[9] = (int *)-8;
  present[2] = present[6] = present[9] = 0;
  sum_present(rows, present, ROWS, LENGTH);
}

static void print_progress(void) { fprintf(stderr, "after %d columns\n", columns_done); }
void __sanitizer_set_death_callback(void (*callback)(void));

REPORTS(past_the_rows, HEAP ".*after 7 columns") {
  __sanitizer_set_death_callback(print_progress);
  make_rows(0);
  sum_columns(rows, ROWS, 0, LENGTH + 1);
}

REPORTS(before_one_based_rows, HEAP) {
  make_rows(-1);
  sum_columns(rows, ROWS, 0, LENGTH);
}

REPORTS(past_the_table, GLOBAL) {
  make_rows(0);
  sum_columns(rows, ROWS + 9, 0, LENGTH);
}

#define SHORT_ROW(place)                                                                           \
  REPORTS(short_row_##place, HEAP ".*the 24-byte") {                                               \
    make_rows(0);                                                                                  \
    rows[place] = row_of(LENGTH - 1);                                                              \
    sum_columns(rows, 16, 0, LENGTH);                                                              \
  }
SHORT_ROW(0)
SHORT_ROW(1)
SHORT_ROW(14)
SHORT_ROW(15)

#define LATER_WINDOW(id, short_row, from, to)                                                      \
  REPORTS(id, REACHED HEAP ".*the 4-byte") {                                                       \
    static const long windows[][3] = {{8, 12, 0}, {8, 12, 1}, {from, to, 1}};                      \
    make_rows(0);                                                                                  \
    rows[short_row] = row_of(1);                                                                   \
    fill_windows(rows, windows, 2);                                                                \
    reached();                                                                                     \
    fill_windows(rows, windows, 3);                                                                \
  }
LATER_WINDOW(a_window_that_grows_up, 15, 8, 16)
LATER_WINDOW(a_window_that_grows_down, 4, 4, 12)
LATER_WINDOW(a_window_elsewhere, 1, 0, 4)

REPORTS(rows_in_structs, REACHED HEAP) {
  struct labelled table[ROWS];
  for (int i = 0; i < ROWS; i++)
    table[i] = (struct labelled){1, row_of(LENGTH + (i != 9)), 2};
  sum_labelled(table, ROWS, LENGTH);
  reached();
  sum_labelled(table, ROWS, LENGTH + 1);
}

REPORTS(a_row_that_is_replaced, HEAP ".*the 4-byte") {
  make_rows(0);
  sum_and_replace(rows, ROWS, LENGTH, row_of(1));
}

REPORTS(a_row_that_is_freed, FREED) {
  make_rows(0);
  sum_and_free(rows, ROWS, LENGTH, 2);
}

void __asan_poison_memory_region(const volatile void *start, size_t size);

REPORTS(a_poisoned_row, "use-after-poison") {
  make_rows(0);
  __asan_poison_memory_region(rows[8] + 4, 8);
  sum_columns(rows, ROWS, 0, LENGTH);
}
