// Very long blocks are split, and very many loops are analysed less, to keep compile time linear.
// RUN: %cases --build=-O0 -- %palloc_cc %s
// RUN: %palloc_cc -w -S -emit-llvm -fno-discard-value-names -I%S/Inputs %s -o - \
// RUN:   | awk '/^(define|[^ ]+:)/ { n = 0 } / call .* @(__palloc|write_at)/ && ++n > 100 { exit 1 }'
#include "cases.h"

#define THRICE(...) __VA_ARGS__ __VA_ARGS__ __VA_ARGS__
#define MANY(...) THRICE(THRICE(THRICE(THRICE(__VA_ARGS__))))

static void many_variables(long last) {
  char *kept;
  MANY({
    char first[8], second[8], third[8];
    write_at(first, 7), write_at(second, 7), write_at(kept = third, 7);
  })
  if (last)
    read_at(kept, 0);
}
CLEAN(variables_in_their_scopes) { many_variables(0); }
REPORTS(variable_after_its_scope, "stack-use-after-scope") { many_variables(1); }

static void many_loops(char *p, long last) {
  long i;
  MANY(for (i = 0; i < 8; i++) p[i] = 1;)
  for (i = 0; p[i] = 2, i < last;)
    i++;
}
CLEAN(loops_in_bounds) { many_loops(bytes(8), 7); }
REPORTS(last_loop_overflows, HEAP) { many_loops(bytes(8), 8); }
