// RUN: %cases --build=-O0 --build=-O2 --build='-O1 --palloc-level=strict' -- %palloc_cc %s
#include "cases.h"

#define TAIL __attribute__((musttail)) return

static char *(*volatile joiner)(char *, const char *) = strcat;

NOINLINE static char *copy(char *to, const char *from) { TAIL strcpy(to, from); }
NOINLINE static char *join(char *to, const char *from) { TAIL joiner(to, from); }
NOINLINE static ssize_t fill(int file, void *to, size_t size) { TAIL read(file, to, size); }

static int holding(const char *text) {
  int ends[2];
  EXPECT(pipe(ends) == 0 && write(ends[1], text, strlen(text)) > 0);
  return ends[0];
}

CLEAN(all_fit) {
  EXPECT(strcmp(join(copy(bytes(5), unknown("ab")), "cd"), "abcd") == 0);
  char *text = bytes(4);
  EXPECT(fill(holding("abc"), text, 3) == 3 && strcmp(text, "abc") == 0);
}
REPORTS(by_name, HEAP) { copy(bytes(4), unknown("four")); }
REPORTS(through_a_pointer, HEAP) { join(bytes(4), "four"); }
REPORTS(of_input, HEAP) { fill(holding("too long"), bytes(4), number(8)); }

static long (*volatile next)(int, void *, size_t);
static long count_down(int steps, void *p, size_t sum) {
  if (!steps)
    return sum;
  TAIL next(steps - 1, p, sum + 1);
}
CLEAN(the_stack_does_not_grow) {
  next = count_down;
  EXPECT(next(1000000, bytes(1), 0) == 1000000);
}
