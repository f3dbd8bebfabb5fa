/* The source of version1-x86_64.s. It uses every entry point and table of version 1. */
#include <string.h>

char table[24];

void store(char *p, long i) { p[i] = 1; }

void store_and_call(char *p, long i, void (*next)(char *, long)) {
  p[i] = 1;
  next(p, 0);
  p[i] = 2;
}

void column(char **rows, long count, long i) {
#pragma clang loop unroll(disable)
  for (long row = 0; row < count; row++)
    rows[row][i] = 1;
}

void fill(char *p, long count) {
#pragma clang loop unroll(disable) vectorize(disable)
  for (long i = 0; i < count; i++)
    p[i] = (char)i;
}

__attribute__((optnone, noinline)) void unoptimised(char *p, long i) { p[i] = 1; }

void in_frame(long i, void (*use)(char *, long)) {
  char local[24];
  use(local, i);
}

void in_sized_frame(long size, long i, void (*use)(char *, long)) {
  char local[size];
  use(local, i);
}

void copy(char *to, const char *from) { strcpy(to, from); }

void copy_by(char *(*how)(char *, const char *), char *to, const char *from) { how(to, from); }
