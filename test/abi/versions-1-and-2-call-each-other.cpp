// Frozen version 1 code and this file's code pass objects to each other. Whichever made an object,
// and whichever uses it, the verdict is the same.
// REQUIRES: pass, native, x86_64
// RUN: for moves in 0 1; do PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=$moves \
// RUN:   %python %S/../checks/Inputs/run_cases.py %t --build=-O$((moves * 2)) -- \
// RUN:   %palloc_cxx %s %S/Inputs/levels-full-x86_64.s || exit; done
//
// A runtime that has only version 1 is refused by name.
// RUN: echo 'int main(void) {}' | %palloc_cc -c -xc - -o %t.o
// RUN: xargs printf 'char __palloc_%%s;' < %S/Inputs/version1-names.txt | \
// RUN:   %clang -c -xc - -o %t.old.o
// RUN: not %clang %t.o %t.old.o -o %t 2>&1 | grep 'undefined.*checked_code_needs_libpalloc2_v2'
#include "../checks/Inputs/cases.h"

#include <setjmp.h>

using Use = void (*)(char *, long);

extern "C" {
extern char table[];
void store(char *p, long i);
void in_frame(long i, Use use);
char *make_array(long size);
void delete_array(char *p);
int after_scope(Use use, void (*later)());
}

static char *volatile kept;
static void keep(char *p, long) { kept = p; }

// Constant offsets, which the room table decides on. Twice, since the first may paint.
NOINLINE static void new_store(char *p, long i) {
  for (long round = 0; round < number(2); round++) {
    auto *q = (volatile char *)unknown(p);
    q[0] = 1;
    if (i == -1)
      q[-1] = 1;
    if (i == 23)
      q[23] = 1;
    if (i == 24)
      q[24] = 1;
  }
}

NOINLINE static void new_in_frame(long i, Use use) {
  char local[24];
  use((char *)unknown(local), i);
}

NOINLINE static void new_after_scope(Use use, void (*later)()) {
  {
    char local[24];
    use((char *)unknown(local), 0);
  }
  later();
}

static jmp_buf painted;

// Leaves paint where the next frame will be.
NOINLINE static void abandon_variable() {
  char large[4096];
  new_store(large, 23);
  longjmp(painted, 1);
}

NOINLINE static void paint_stack() {
  if (!setjmp(painted))
    abandon_variable();
}

#define BOUNDS(id, kind, statement)                                                                \
  CLEAN(id##_inside) {                                                                             \
    paint_stack();                                                                                 \
    long i = 23;                                                                                   \
    statement;                                                                                     \
  }                                                                                                \
  REPORTS(id##_above, kind) {                                                                      \
    paint_stack();                                                                                 \
    long i = 24;                                                                                   \
    statement;                                                                                     \
  }                                                                                                \
  REPORTS(id##_below, kind) {                                                                      \
    paint_stack();                                                                                 \
    long i = -1;                                                                                   \
    statement;                                                                                     \
  }

#define CASES(id, allocate, free_array, global, frame, scope, use)                                 \
  BOUNDS(id##_heap, "heap-buffer-", use(kept = (allocate), i))                                     \
  BOUNDS(id##_global, "global-buffer-", use(global, i))                                            \
  BOUNDS(id##_stack, "stack-buffer-", frame(i, use))                                               \
  static void id##_use_and_keep(char *p, long) {                                                   \
    use(p, 0);                                                                                     \
    keep(p, 0);                                                                                    \
  }                                                                                                \
  REPORTS(id##_freed, FREED) {                                                                     \
    id##_use_and_keep(allocate, 0);                                                                \
    free_array(kept);                                                                              \
    use(kept, 0);                                                                                  \
  }                                                                                                \
  REPORTS(id##_out_of_scope, "stack-use-after-scope") {                                            \
    paint_stack();                                                                                 \
    scope(id##_use_and_keep, [] { use(kept, 0); });                                                \
  }                                                                                                \
  REPORTS(id##_returned, "stack-use-after-return") {                                               \
    restart_with("detect_stack_use_after_return=1");                                               \
    frame(0, id##_use_and_keep);                                                                   \
    use(kept, 0);                                                                                  \
  }

static char new_table[24];

CASES(old_to_new, make_array(24), delete_array, table, in_frame, after_scope, new_store)
CASES(new_to_old, new char[24], delete[], new_table, new_in_frame, new_after_scope, store)
