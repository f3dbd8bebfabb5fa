/* Shared by both files of a generated matrix program, in C and in C++. */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __cplusplus
#include <array>
#include <vector>
#endif

#define NOINLINE __attribute__((noinline))

/* The bytes that a libc call touches. No object is smaller. */
enum { WINDOW = 5 };

/* Where a pointer waits on the route through memory. */
struct holder {
  long other;
  char *pointer;
};

/* Operands for the libc calls, which the compiler cannot see through. */
extern char scratch[64];
extern const char *text; /* WINDOW bytes with its terminator */
extern size_t window;
extern int zero_descriptor;
extern FILE *null_stream;

static inline long opaque(long value) {
  __asm__ volatile("" : "+r"(value));
  return value;
}

static inline void keep(const void *pointer) { __asm__ volatile("" : : "r"(pointer) : "memory"); }

static inline long distance(const void *from, const void *to) {
  return opaque((long)(uintptr_t)to) - opaque((long)(uintptr_t)from);
}
