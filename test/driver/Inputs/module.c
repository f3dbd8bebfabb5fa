/* A module for host.c, with an array of ten in each region. */
#include "store.h"

#include <stdlib.h>

static int table[10];

int global(long index) {
  store(table, index);
  return table[index];
}

int stack(long index) {
  int array[10] = {0};
  store(array, index);
  return array[index];
}

int heap(long index) {
  int *array = calloc(10, sizeof *array);
  store(array, index);
  int value = array[index];
  free(array);
  return value;
}
