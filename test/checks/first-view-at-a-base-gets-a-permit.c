// Until the first permit, a pointer to an object's base escapes with no slow path. After it, such a
// pointer may be a view that has moved into its neighbour. Each case is a new process.
// RUN: %cases --build=-O2 --build='-O2 -fPIC' -- %palloc_cc %s
#include "cases.h"

enum { SIZE = 72 };

NOINLINE static void move_by(char **view, long by) { *view += by; }

static void view_moves(long first_stop) {
  char *neighbour = bytes(SIZE), *owner = bytes(SIZE), *view = owner;
  long distance = number((long)neighbour) - number((long)owner);
  move_by(unknown(&view), distance + first_stop);
  move_by(unknown(&view), -first_stop);
  write_at(view, -distance);
  write_at(view, SIZE - 1 - distance);
}

CLEAN(the_first_view_lands_on_a_base) { view_moves(0); }

CLEAN(the_first_view_moves_on_to_a_base) { view_moves(8); }

REPORTS(a_pointer_that_returns_to_its_base_keeps_its_bounds, HEAP) {
  char *pointer = bytes(SIZE) + 8;
  move_by(unknown(&pointer), -8);
  write_at(pointer, -1);
}

REPORTS(so_does_one_that_returns_after_another_object_got_a_permit, HEAP) {
  char *view = bytes(10 * SIZE), *pointer = bytes(SIZE) + 8;
  move_by(unknown(&view), -8);
  move_by(unknown(&pointer), -8);
  write_at(pointer, -1);
}
