// The linker puts the unchecked table right after this file's last global.
// RUN: %cc -DTABLE -c %s -o %t.o
// RUN: %cases -- %palloc_cc %s %t.o
#ifdef TABLE
double table[20] = {1};
#else
#include "cases.h"

extern double table[20];

NOINLINE static void use_through(void *view, long shift) {
  for (long i = 0; i < (long)sizeof table; i++)
    write_at(view, shift + i);
}

extern char last[12];

CLEAN(view_by_code_that_does_not_know_the_table) {
  for (long shift = 1; shift <= 32; shift++)
    use_through((char *)unknown(table) - number(shift), shift);
}

CLEAN(view_that_lies_inside_the_checked_global) {
  long shift = number((char *)table - (char *)unknown(last) - 4);
  EXPECT(shift < 1000);
  use_through((char *)table - shift, shift);
}

REPORTS(checked_global_keeps_its_bounds, GLOBAL ".*'last'") {
  write_at(unknown(last + 4), (char *)table - (char *)unknown(last));
}

char last[12] = "last";
#endif
