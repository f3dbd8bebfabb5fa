// RUN: %build_both
// RUN: %run_both
// RUN: %each_heap %cc %flags -static %s %libdir/lib@heap@.a -o %t.@heap@
// RUN: %run_both
#include "Inputs/test.h"

#include <palloc.h>

void free_sized(void *p, size_t size);

static _Alignas(16) char arena[MIB];
static size_t used;
static volatile int frees; // glibc declares free_sized a leaf, which could not change this

static bool is_mine(const void *p) { return (uintptr_t)p - (uintptr_t)arena < sizeof arena; }

void *malloc(size_t size) {
  void *p = arena + used;
  used += (size + 16) / 16 * 16;
  return p;
}

void *calloc(size_t count, size_t size) { return malloc(count * size); }

void *realloc(void *p, size_t size) { return p ? memmove(malloc(size), p, size) : malloc(size); }

void free(void *p) { frees += is_mine(p); }

int main(void) {
  REQUIRE(is_mine(strdup("text")) && is_mine(reallocarray(NULL, 3, 4)));
  int before = frees;
  free_sized(malloc(5), 5);
  REQUIRE(frees == before + 1);
  char *p = palloc_malloc(10);
  REQUIRE(!is_mine(p) && palloc_object_size(p + 3) == 10);
  palloc_free(p);
}
