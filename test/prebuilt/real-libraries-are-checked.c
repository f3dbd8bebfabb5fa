// Debian's own SQLite and zlib, which are given a buffer that is freed, or smaller than they are told.
// RUN: rm -rf %t && mkdir %t && cd %t && export PALLOC_OPTIONS=symbolize=0 && ulimit -c 0
// RUN: %palloc_cc -O1 -fsanitize=address %s -lsqlite3 -lz -o asan && ./asan
// RUN: %ends 1 ./asan freed | FileCheck %s --check-prefix=FREED
// RUN: %ends 1 ./asan heap | FileCheck %s --check-prefix=HEAP
// RUN: %ends 1 ./asan stack | FileCheck %s --check-prefix=STACK
// RUN: %clang -O1 %s -lsqlite3 -lz -o plain && %palloc_run --check ./plain
// RUN: %ends 134 PALLOC_OPTIONS=symbolize=0:hold_freed=1 %palloc_run --check ./plain freed \
// RUN:   | FileCheck %s --check-prefix=FREED
// RUN: %ends 134 %palloc_run --check ./plain heap | FileCheck %s --check-prefix=HEAP

// FREED: heap-use-after-free
// FREED-NEXT: READ of size 500 {{.*}} by memcpy
// FREED: #{{[01]}} {{.*}}libsqlite3.so
// HEAP: heap-buffer-overflow
// STACK: stack-buffer-overflow
// HEAP-NEXT: WRITE of size 500 {{.*}} by memcpy
// HEAP: #{{[01]}} {{.*}}libz.so
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { SIZE = 500 };

int main(int argc, char **argv) {
  const char *bug = argc > 1 ? argv[1] : "";
  unsigned char *blob = calloc(1, SIZE), packed[2 * SIZE], small[SIZE - 1];
  uLongf packed_size = sizeof packed, size = SIZE;
  compress2(packed, &packed_size, blob, SIZE, Z_NO_COMPRESSION);
  unsigned char *heap = malloc(SIZE - !strcmp(bug, "heap"));
  int failed = uncompress(strcmp(bug, "stack") ? heap : small, &size, packed, packed_size);
  free(heap);

  sqlite3 *base;
  sqlite3_stmt *insert;
  sqlite3_open(":memory:", &base);
  sqlite3_exec(base, "create table t(a)", NULL, NULL, NULL);
  sqlite3_prepare_v2(base, "insert into t values (?)", -1, &insert, NULL);
  sqlite3_bind_blob(insert, 1, blob, SIZE, SQLITE_STATIC);
  if (!strcmp(bug, "freed"))
    free(blob);
  failed |= sqlite3_step(insert) != SQLITE_DONE;
  sqlite3_finalize(insert);
  sqlite3_close(base);
  free(blob);
  return failed;
}
