// A pointer that is kept outside its object may be shifted again, wherever it lies meanwhile.
// RUN: %cases --build=-O0 --build=-O2 -- %palloc_cc %s
#include "cases.h"

enum { ROWS = 16, SIZE = 72 };

static void make_rows(char **rows) {
  for (int i = 0; i < ROWS; i++)
    rows[i] = bytes(SIZE);
}

NOINLINE static void move_by(char **view, long by) { *view += by; }

static void use_view(char *view, long shift, long size) {
  write_at(view, -shift);
  write_at(view, size - 1 - shift);
}

CLEAN(view_of_a_view_at_every_pair_of_shifts) {
  char *rows[ROWS];
  for (long first = -168; first <= 168; first += 8)
    for (long second = -168; second <= 168; second += 8) {
      make_rows(rows);
      char *view = rows[ROWS / 2];
      move_by(unknown(&view), first);
      move_by(unknown(&view), second);
      use_view(view, first + second, SIZE);
      for (int i = 0; i < ROWS; i++)
        free(rows[i]);
    }
}

static void let_views_wander(unsigned seed) {
  char *rows[ROWS], *views[ROWS];
  long shifts[ROWS] = {0};
  make_rows(rows);
  memcpy(views, rows, sizeof views);
  srand(seed);
  for (int step = 0; step < 100; step++) {
    int i = rand() % ROWS;
    long by = 8 * (rand() % 25 - 12);
    move_by(unknown(&views[i]), by);
    use_view(views[i], shifts[i] += by, SIZE);
  }
}

CLEAN(every_row_has_a_view_that_wanders) {
  for (unsigned seed = 1; seed <= 200; seed++)
    let_views_wander(seed);
}

CLEAN(window_base_moves_inside_a_freed_object) {
  char *rows[ROWS];
  make_rows(rows);
  char *base = rows[9];
  long shift = number(rows[5] - rows[9]) + 8;
  move_by(unknown(&base), shift);
  free(rows[5]);
  move_by(unknown(&base), 24);
  use_view(base, shift + 24, SIZE);
}

CLEAN(window_base_moves_in_an_object_that_is_then_freed) {
  char *rows[ROWS];
  make_rows(rows);
  char *base = rows[9];
  long shift = number(rows[5] - rows[9]) + 8;
  move_by(unknown(&base), shift);
  move_by(unknown(&base), 24);
  free(rows[5]);
  use_view(base, shift + 24, SIZE);
}

char input[64], other[64];
CLEAN(window_base_moves_in_memory_without_bounds) {
  char *base = input;
  long far = 1L << 24, shift = number((long)other) - number((long)input) + 8;
  move_by(unknown(&base), -far);
  move_by(unknown(&base), far + shift);
  use_view(base, shift, sizeof input);
}

NOINLINE static void shift_some(char **restrict to, char **restrict from, int count) {
#pragma clang loop vectorize_width(2)
  for (int i = 0; i < count; i++)
    to[i] = from[i] ? from[i] - 40 : NULL;
}
CLEAN(views_chosen_by_a_vector_select) {
  char *rows[ROWS], *views[ROWS];
  make_rows(rows);
  shift_some(unknown(views), unknown(rows), number(ROWS));
  for (int i = 0; i < ROWS; i++)
    use_view(views[i], -40, SIZE);
}

REPORTS(the_object_under_a_view_cannot_reach_its_owner, HEAP) {
  char *rows[ROWS];
  make_rows(rows);
  unknown(rows[8] - 40);
  write_at(rows[7], number(rows[8] - rows[7]));
}
