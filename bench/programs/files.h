/* Reading a workload's input file. */
#ifndef PALLOC_BENCH_FILES_H
#define PALLOC_BENCH_FILES_H

#include "../workload.h"

/* The caller frees the result. */
static inline unsigned char *read_file(const char *path, size_t *length) {
  FILE *file = fopen(path, "rb");
  require(file && fseek(file, 0, SEEK_END) == 0, path);
  long end = ftell(file);
  require(end > 0 && fseek(file, 0, SEEK_SET) == 0, path);
  *length = (size_t)end;
  unsigned char *bytes = allocated(malloc(*length));
  require(fread(bytes, 1, *length, file) == *length, path);
  fclose(file);
  return bytes;
}

#endif
