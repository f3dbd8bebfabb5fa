// REQUIRES: palloc1
// RUN: %cc -D_GNU_SOURCE -I%srcdir/runtime %s %srcdir/runtime/os/text.c -o %t
// RUN: %run %t | wc -c | grep -qx 5001
#include "os/text.h"

#include <assert.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define SAME(...)                                                                                  \
  do {                                                                                             \
    char expected[128], buffer[128];                                                               \
    struct text text = text_in(buffer, sizeof buffer);                                             \
    snprintf(expected, sizeof expected, __VA_ARGS__);                                              \
    text_append(&text, __VA_ARGS__);                                                               \
    assert(!strcmp(buffer, expected) && text.length == strlen(expected) && !text.truncated);       \
  } while (0)

int main(void) {
  SAME("%d %d %ld %lld", 0, INT_MIN, LONG_MIN, LLONG_MIN);
  SAME("%u %zu %llu %zx %p", UINT_MAX, SIZE_MAX, ULLONG_MAX, SIZE_MAX, (void *)0xbeef);
  SAME("[%5d] [%05d] [%*u]", -42, -42, 7, 42U);
  SAME("[%6s] [%.2s] [%.*s] %c 100%%", "abc", "abc", 1, "abc", 'x');

  char small[4];
  struct text text = text_in(small, sizeof small);
  text_append(&text, "%d", 123456);
  assert(!strcmp(small, "123") && text.truncated);

  text_print_to(1, "%5000s\n", "longer than any buffer");
}
