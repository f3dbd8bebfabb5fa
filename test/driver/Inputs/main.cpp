// Like main.c, with new[] and an exception. It never names malloc.
#include "store.h"

#include <cstdio>
#include <cstdlib>

int main(int argc, char **argv) {
  int *array = new int[10]();
  long index = std::atol(argv[argc - 1]);
  store(array, index);
  try {
    throw int(array[index]);
  } catch (int value) {
    std::puts(value == 1 ? "stored" : "lost");
  }
  delete[] array;
}
