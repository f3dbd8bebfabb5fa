// REQUIRES: palloc2, native
// RUN: %clang -fno-builtin %s %link_palloc2 -o %t && %t
// RUN: %clang -fno-builtin -static %s %libdir/libpalloc2.a -o %t && %t
#include <assert.h>
#include <sanitizer/allocator_interface.h>
#include <stdlib.h>

static const volatile void *allocated, *freed, *protected;

void __sanitizer_malloc_hook(const volatile void *p, size_t size) { allocated = size ? p : NULL; }
void __sanitizer_free_hook(const volatile void *p) { freed = p; }
int __sanitizer_ignore_free_hook(const volatile void *p) { return p == protected; }

int main(void) {
  void *p = malloc(8);
  assert(allocated == p);
  protected = p;
  free(p);
  assert(freed != p && __sanitizer_get_ownership(p));
  protected = NULL;
  free(p);
  assert(freed == p && !__sanitizer_get_ownership(p));
}
