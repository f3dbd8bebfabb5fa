/* The smallest program with a report. */
#include "hide.h"

#include <stdlib.h>

int main(void) {
  void *p = malloc(24);
  free(hide(p));
  free(hide(p));
  return 0;
}
