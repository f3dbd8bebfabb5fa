/* Shared by both files of a generated matrix program, in C and in C++. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#ifdef __cplusplus
#include <array>
#include <sstream>
#include <string>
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

/* Where a function leaves the address of a local. */
static char *volatile leaked;

static inline char *bytes(size_t size) {
  char *volatile result = (char *)calloc(opaque((long)size), 1);
  return result;
}

static inline char *word(size_t length) {
  char *volatile result = (char *)memset(bytes(64), 'a', length);
  return result;
}

#ifdef __cplusplus
template <typename T> T *hide(T *pointer) {
  T *volatile result = pointer;
  return result;
}
#endif
