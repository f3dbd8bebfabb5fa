// REQUIRES: pass, native
// RUN: export ASAN_OPTIONS=symbolize=0:detect_invalid_pointer_pairs=2
// RUN: for level in -O0 -O2; do \
// RUN:   %palloc_cc -fsanitize=address,pointer-compare,pointer-subtract $level %s -o %t && %t || exit; \
// RUN:   for how in heap stack global mixed beyond freed null difference; do \
// RUN:     %ends 1 %t $how | FileCheck %s || exit; done; \
// RUN: done
// CHECK: ERROR: AddressSanitizer: invalid-pointer-pair: 0x{{[0-9a-f]+}} {{.+}}
// CHECK: is located
// CHECK: SUMMARY: AddressSanitizer: invalid-pointer-pair
// RUN: ASAN_OPTIONS=detect_invalid_pointer_pairs=1 %t null
// RUN: ASAN_OPTIONS= %t heap
// RUN: %palloc_cc -fsanitize=address,pointer-subtract %s -o %t && %t heap
// RUN: %ends 1 %t difference | FileCheck %s
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static char one[32], other[32];
static volatile long sink;

__attribute__((noinline)) static void order(const char *a, const char *b) { sink = a < b; }

/* The vectoriser compares these two pointers, and the program does not. */
__attribute__((noinline, weak)) void add(char *to, const char *from, long count) {
  for (long i = 0; i < count; i++)
    to[i] += from[i];
}

int main(int argc, char **argv) {
  const char *how = argc > 1 ? argv[1] : "";
  char *first = calloc(1, 512), *second = calloc(1, 512), left[16], right[16];
  char *mapping = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  order(first, strcmp(how, "heap") ? first + 512 : second);
  order(left + 16, strcmp(how, "stack") ? left : right);
  order(one, strcmp(how, "global") ? one + 32 : other);
  order(mapping, strcmp(how, "mixed") ? mapping + 4096 : one);
  order(first + 1, first + 512 + !strcmp(how, "beyond"));
  order(NULL, strcmp(how, "null") ? NULL : first);
  sink = (strcmp(how, "difference") ? first + 5 : second) - first;
  sink = (uintptr_t)first - (uintptr_t)second + ((uintptr_t)one < (uintptr_t)left);
  add(first, second, 512);
  free(first);
  order(first, first + !strcmp(how, "freed"));
  free(second);
}
