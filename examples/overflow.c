/* An off-by-one for Palloc to find: the copy has no room for its terminator. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *shout(const char *text) {
  size_t length = strlen(text);
  char *copy = malloc(length);
  if (!copy)
    exit(EXIT_FAILURE);
  for (size_t i = 0; i < length; i++)
    copy[i] = text[i] == '.' ? '!' : text[i];
  copy[length] = '\0';
  return copy;
}

int main(int argc, char **argv) {
  char *loud = shout(argc > 1 ? argv[1] : "Hello, world.");
  puts(loud);
  free(loud);
  return 0;
}
