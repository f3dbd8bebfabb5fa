/* The unchecked part of a generated program, which is run as `program CASE FAULT`. */
#include "pointers.h"

#include <inttypes.h>
#include <stdio.h>

void run_case(long number, long fault);

long opaque(long value) { return value; }

void note(uint64_t value) { printf("%" PRIx64 "\n", value); }

/* No byte is 0 or above 127, so a program can plant a sentinel. */
void fill(void *object, size_t size) {
  for (size_t i = 0; i < size; i++)
    ((unsigned char *)object)[i] = (unsigned char)(1 + (i * 37 + size) % 127);
}

uint64_t digest(const void *object, size_t size) {
  uint64_t sum = 0;
  for (size_t i = 0; i < size; i++)
    sum = sum * 31 + ((const unsigned char *)object)[i];
  return sum;
}

void *new_filled(size_t size) {
  void *object = malloc(size);
  fill(object, size);
  return object;
}

void free_if(void *object, int condition) {
  if (condition)
    free(object);
}

int main(int argc, char **argv) {
  if (argc != 3)
    return 2;
  setvbuf(stdout, NULL, _IONBF, 0); /* a buffer would be lost in an abort, and reuse freed memory */
  run_case(atol(argv[1]), atol(argv[2]));
  return 0;
}
