// Inputs/version1-x86_64.s stands for the objects that users keep. Never make it again: it is the
// output of the first plugin, from `palloc-cc -O2 -fPIC -S`.
// REQUIRES: pass, native, x86_64
// RUN: %cc -c %S/Inputs/version1-x86_64.s -o %t.o
// RUN: %python %S/../checks/Inputs/run_cases.py %t --build=-O0 -- %palloc_cc %s %t.o
//
// Objects name a libc function by its row, so rows may only be added at the end.
// RUN: sed -n 's/^LIBC(\([^,]*\),.*/\1/p' %srcdir/runtime/checks/libc/table.def > %t.rows
// RUN: xargs -n 1 < %S/Inputs/version1-libc-rows.txt > %t.expected
// RUN: head -n $(wc -l < %t.expected) %t.rows | diff %t.expected -
#include "../checks/Inputs/cases.h"

extern char table[];
void store(char *p, long i);
void store_and_call(char *p, long i, void (*next)(char *, long));
void column(char **rows, long count, long i);
void fill(char *p, long count);
void unoptimised(char *p, long i);
void in_frame(long i, void (*use)(char *, long));
void in_sized_frame(long size, long i, void (*use)(char *, long));
void copy(char *to, const char *from);
void copy_by(char *(*how)(char *, const char *), char *to, const char *from);

static void walk_one_based_rows(long i) {
  char *rows[] = {bytes(24) - 8, bytes(24) - 8, bytes(24) - 8};
  column(rows, 3, 8);
  column(rows, 3, i + 8);
}

static const char *text_of(long length) { return memset(bytes(length + 1), 'x', length); }

/* Each statement touches the byte at `i` of a 24-byte object. */
#define BOTH(id, kind, statement)                                                                  \
  CLEAN(id##_inside) {                                                                             \
    long i = 23;                                                                                   \
    statement;                                                                                     \
  }                                                                                                \
  REPORTS(id##_outside, kind) {                                                                    \
    long i = 24;                                                                                   \
    statement;                                                                                     \
  }

BOTH(heap, HEAP, store(bytes(24), i))
BOTH(heap_with_a_call, HEAP, store_and_call(bytes(24), i, store))
BOTH(global, GLOBAL ".*'table'", store(table, i))
BOTH(rows, HEAP, walk_one_based_rows(i))
BOTH(loop, HEAP, fill(bytes(24), i + 1))
BOTH(plain_call, HEAP, unoptimised(bytes(24), i))
BOTH(stack, STACK, in_frame(i, store))
BOTH(sized_stack, STACK, in_sized_frame(24, i, store))
BOTH(libc, HEAP, copy(bytes(24), text_of(i)))
BOTH(libc_by_pointer, HEAP, copy_by(strcpy, bytes(24), text_of(i)))
