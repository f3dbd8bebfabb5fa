/* Stores into an array of ten at the index given as the last argument. */
#include "store.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int *array = calloc(10, sizeof *array);
  long index = atol(argv[argc - 1]);
  store(array, index);
  puts(array[index] == 1 ? "stored" : "lost");
  free(array);
  return 0;
}
