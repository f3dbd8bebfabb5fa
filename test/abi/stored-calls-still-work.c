// The operands of these two calls, as checked objects have them built in.
// REQUIRES: pass
// RUN: %cc %s %link_palloc2 -o %t
// RUN: %t
// RUN: not --crash %t overflow 2>&1 | grep 'WRITE of size 4'
#include <assert.h>
#include <stdbool.h>
#include <stdlib.h>

void __palloc_check_at(void *root, long packed);
bool __palloc_column_fails(long known[4], void *first, long count, long stride, long offset,
                           long size);

int main(int argc, char **argv) {
  void *rows[] = {malloc(24), malloc(20), malloc(24)};
  long known[4] = {0, -1, -1, -1};
  assert(!__palloc_column_fails(known, rows, 2, 16, 20, 4));
  known[0] = 0;
  assert(__palloc_column_fails(known, rows, 3, 8, 20, 4));
  __palloc_check_at(rows[argc - 1], 24 << 16 | 4 << 3 | 1);
}
