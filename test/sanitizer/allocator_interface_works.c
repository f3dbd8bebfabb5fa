// REQUIRES: palloc1, palloc2, native
// RUN: %clang -fno-builtin %s %link_palloc2 -o %t && %t
// RUN: env PALLOC_OPTIONS=quarantine_size_mb=8 %t
// RUN: %clang -fno-builtin %s %link_palloc1 -o %t && %t
// RUN: env PALLOC_OPTIONS=quarantine_size_mb=8 %t
// compiler-rt keeps the hooks when it is linked in.
// RUN: %clang -fno-builtin -fsanitize=undefined %s \
// RUN:   -Wl,--whole-archive %libdir/libpalloc2.a -Wl,--no-whole-archive -o %t && %t
#include <assert.h>
#include <sanitizer/allocator_interface.h>
#include <stdint.h>
#include <stdlib.h>

// Clang 16's header lacks it.
const void *__sanitizer_get_allocated_begin(const void *p);

static size_t hooked_bytes;
static int frees;

static void on_malloc(const volatile void *p, size_t size) {
  assert(__sanitizer_get_allocated_size(p) == size);
  free(malloc(1)); // A hook may allocate.
  hooked_bytes += size;
}

static void on_free(const volatile void *p) {
  assert(__sanitizer_get_ownership(p));
  hooked_bytes -= __sanitizer_get_allocated_size(p);
  frees++;
}

static void queries(void) {
  char *p = malloc(13);
  assert(__sanitizer_get_estimated_allocated_size(13) == 13);
  assert(__sanitizer_get_ownership(p) && __sanitizer_get_allocated_size(p) == 13);
  assert(!__sanitizer_get_ownership(p + 1) && !__sanitizer_get_ownership(&p));
  assert(!__sanitizer_get_ownership(NULL) && !__sanitizer_get_allocated_size(NULL));
  assert(__sanitizer_get_allocated_begin(p + 12) == p);
  assert(!__sanitizer_get_allocated_begin(p + 13) && !__sanitizer_get_allocated_begin(&p));
  free(p);
  assert(!__sanitizer_get_ownership(p) && !__sanitizer_get_allocated_begin(p));
}

static void byte_counts(void) {
  size_t before = __sanitizer_get_current_allocated_bytes();
  void *p = malloc(100000);
  assert(__sanitizer_get_current_allocated_bytes() >= before + 100000);
  assert(__sanitizer_get_heap_size() >= __sanitizer_get_current_allocated_bytes());
  free(p);
  assert(__sanitizer_get_current_allocated_bytes() == before);
  size_t held = __sanitizer_get_free_bytes();
  __sanitizer_purge_allocator();
  assert(__sanitizer_get_free_bytes() < held);
  assert(__sanitizer_get_unmapped_bytes() <= __sanitizer_get_heap_size());
}

static void hooks(void) {
  assert(!__sanitizer_install_malloc_and_free_hooks(on_malloc, NULL));
  assert(__sanitizer_install_malloc_and_free_hooks(on_malloc, on_free));
  void *p = malloc(13);
  void *q = calloc(3, 5);
  void *r = aligned_alloc(64, 128);
  assert(hooked_bytes == 13 + 15 + 128);
  p = realloc(p, 5000);
  assert(hooked_bytes == 5000 + 15 + 128 && frees == 1);
  assert(!realloc(p, PTRDIFF_MAX) && hooked_bytes == 5000 + 15 + 128);
  free(p);
  free(q);
  free(r);
  free(NULL);
  assert(hooked_bytes == 0);
}

int main(void) {
  queries();
  byte_counts();
  hooks();
}
