// A package for the tests of corpus/run. Its argument names a test.
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef GREETING
#define GREETING "none"
#endif

static char *volatile block;

__attribute__((noinline)) static void overflow(size_t index) {
  block = malloc(5);
  block[index] = 1;
  free(block);
}

__attribute__((noinline, weak)) void *wrapper(size_t size) { return malloc(size); }

static void leak(void) {
  for (int i = 0; i < 8; i++)
    block = wrapper(5);
}

static int has_only_loopback(void) {
  struct if_nameindex *all = if_nameindex();
  int alone = strcmp(all[0].if_name, "lo") == 0 && !all[1].if_name;
  if_freenameindex(all);
  return alone;
}

int main(int argc, char **argv) {
  const char *test = argv[argc - 1];
  puts(GREETING);
  if (strcmp(test, "overflow") == 0)
    overflow((size_t)argc + 3);
  if (strcmp(test, "leak") == 0)
    leak();
#ifdef __PALLOC__
  if (strcmp(test, "differs") == 0)
    return 1;
#endif
  if (strcmp(test, "loopback") == 0)
    return !has_only_loopback();
  return strcmp(test, "broken") == 0;
}
