/* A library that allocates, frees and writes as its host tells it to. */
#define _GNU_SOURCE 1
#include <malloc.h>
#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define EXPORT __attribute__((noinline))

/* An object of 12 bytes from each function in turn, and then NULL. */
EXPORT char *twelve_bytes(int way) {
  static const char *volatile text = "eleven long";
  void *p = NULL;
  switch (way) {
  case 0:
    return malloc(12);
  case 1:
    return calloc(3, 4);
  case 2:
    return realloc(malloc(500), 12);
  case 3:
    return realloc(malloc(1), 12);
  case 4:
    return reallocarray(malloc(11), 6, 2);
  case 5:
    return aligned_alloc(4, 12);
  case 6:
    return memalign(256, 12);
  case 7:
    return posix_memalign(&p, 64, 12) ? NULL : p;
  case 8:
    return valloc(12);
  case 9:
    return strdup(text);
  case 10:
    return strndup(text, 11);
  case 11:
    return (char *)wcsdup(L"ab");
  case 12:
    return asprintf((char **)&p, "%s", text) < 0 ? NULL : p;
  default:
    return NULL;
  }
}

EXPORT char *make(size_t size) { return malloc(size); }
EXPORT char *resize(char *p, size_t size) { return realloc(p, size); }
EXPORT void drop(char *p) { free(p); }
EXPORT void put(char *p, long index) { ((volatile char *)p)[index] = 1; }
EXPORT void poison(char *p, size_t size) { __asan_poison_memory_region(p, size); }
EXPORT void copy(char *p, const char *text) { strcpy(p, text); }

EXPORT void fill(char *p, size_t size) {
  for (size_t i = 0; i < size; i++)
    ((volatile char *)p)[i] = 1;
}

/* Moves a cursor along with its buffer. */
EXPORT char *grow_and_put(char *p, size_t size) {
  char *volatile cursor = p + 1, *grown = realloc(p, size);
  cursor[grown - p] = 1;
  return grown;
}
