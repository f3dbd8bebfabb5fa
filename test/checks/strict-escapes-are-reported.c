// RUN: env PALLOC_OPTIONS=strict_escapes=1:symbolize=0 %cases -- %palloc_cc %s
#include "cases.h"

char *volatile stored;

REPORTS(stored_below, "1 bytes? before the 8-byte") { stored = bytes(8) - 1; }
REPORTS(passed_above, "1 bytes? after the 8-byte") { unknown(bytes(8) + 9); }
REPORTS(stack_variable, "stack object") {
  char a[8];
  stored = a + number(12);
}

CLEAN(one_past_the_end) { stored = bytes(8) + 8; }
CLEAN(out_and_back_within_a_function) {
  char *p = bytes(8) - number(1000);
  p[number(1000)] = 1;
}
