// REQUIRES: pass, x86_64
// RUN: %cc %s %S/Inputs/short-forms-x86_64.s %link_palloc2 -o %t
// RUN: %t
// RUN: for bug in field element two; do \
// RUN:   not --crash %t $bug 2>&1 | grep 'SUMMARY: Palloc: heap-buffer-overflow' || exit; done
#include <stdlib.h>
#include <string.h>

int field(const int *p);                          /* reads p[5] */
void element(int *p, long i);                     /* writes 1 to p[i] */
int two_elements(const int *p, long i, long j);   /* adds p[i] and p[j] */
void rewind_all(int **pointers, long n, long by); /* moves n pointers back */

int main(int argc, char **argv) {
  const char *bug = argv[argc - 1];
  int *six = calloc(6, sizeof *six), *view = six + 1;
  element(six, strcmp(bug, "element") ? 5 : 6);
  rewind_all(&view, 1, 1);
  rewind_all(&view, 1, 1);
  element(view, 1);
  int sum = field(strcmp(bug, "field") ? six : six + 1);
  sum += two_elements(six, 0, strcmp(bug, "two") ? 5 : 6);
  free(six);
  return sum != 3;
}
