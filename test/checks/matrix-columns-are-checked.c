// A loop that loads a new row at each step looks up the address of the access, and not the root.
// RUN: %cases --build=-O2 --build='-O2 --palloc-level=harden' -- %palloc_cc %s
#include "cases.h"

enum { ROWS = 20 };
static char *rows[ROWS];

__attribute__((noinline, weak)) void fill_column(char **matrix, long count, long column) {
#pragma clang loop unroll(disable)
  for (long i = 0; i < count; i++)
    matrix[i][column] = 1;
}

/* An unsigned column needs no comparison with the row's start. */
__attribute__((noinline, weak)) void fill_later_column(char **matrix, long count, unsigned column) {
#pragma clang loop unroll(disable)
  for (long i = 0; i < count; i++)
    matrix[i][column] = 1;
}

/* The first walk over a shifted row asks the runtime, and the second finds its answer cached. */
static void walk(long column) {
  fill_column(rows, ROWS, column);
  fill_column(rows, ROWS, column);
}

static void make_rows(long size, long shift) {
  for (int i = 0; i < ROWS; i++)
    rows[i] = unknown(bytes(size) + shift);
}

CLEAN(rows_of_any_size_and_shift) {
  static const long sizes[] = {1, 56, 1600, 300000, 40000000}, shifts[] = {0, -1, -8, -100, 5000};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
    for (size_t j = 0; j < sizeof shifts / sizeof *shifts; j++) {
      make_rows(sizes[i], shifts[j]);
      walk(-shifts[j]);
      walk(sizes[i] - 1 - shifts[j]);
      for (int row = 0; row < ROWS; row++)
        free(rows[row] - shifts[j]);
    }
}

static char global_row[56];
CLEAN(rows_outside_the_heap) {
  char local_row[56];
  make_rows(56, 0);
  rows[3] = local_row;
  rows[4] = global_row;
  walk(0);
  walk(55);
}

REPORTS(past_a_stack_row, STACK) {
  char local_row[40];
  make_rows(56, 0);
  rows[3] = local_row;
  walk(40);
}

REPORTS(past_a_row, HEAP) {
  make_rows(50, 0);
  walk(50);
}

REPORTS(into_the_next_row, HEAP) {
  make_rows(56, 0);
  fill_column(rows, ROWS - 1, rows[1] - rows[0]);
}

REPORTS(into_the_next_row_by_an_unsigned_column, REACHED HEAP) {
  make_rows(56, -8);
  fill_later_column(rows, ROWS, 8);
  fill_later_column(rows, ROWS, 63);
  reached();
  fill_later_column(rows, ROWS - 1, rows[1] - rows[0] + 8);
}

REPORTS(into_memory_that_is_not_the_heap, HEAP) {
  make_rows(56, 0);
  fill_column(rows, 1, (long)((uintptr_t)global_row - (uintptr_t)rows[0]));
}

REPORTS(just_before_a_large_row, HEAP) {
  make_rows(20000000, 0);
  walk(-1);
}

REPORTS(before_a_one_based_row, REACHED HEAP) {
  make_rows(56, -8);
  walk(8);
  reached();
  walk(7);
}

REPORTS(from_a_one_based_row_into_the_next, REACHED HEAP) {
  make_rows(56, -8);
  walk(8);
  reached();
  fill_column(rows, ROWS - 1, rows[1] - rows[0] + 8);
}

REPORTS(a_freed_one_based_row, REACHED FREED) {
  make_rows(48, -8);
  walk(8);
  free(rows[5] + 8);
  reached();
  walk(8);
}

/* rows[5] is also the end of the row before, so it reaches nothing once its own row has gone. */
REPORTS(a_cached_answer_dies_with_its_row, REACHED HEAP) {
  WITHOUT_HOLDING();
  make_rows(56, -8);
  walk(8);
  uintptr_t old = (uintptr_t)rows[5] + 8;
  free(rows[5] + 8);
  EXPECT((uintptr_t)bytes(56) == old);
  reached();
  walk(8);
}
