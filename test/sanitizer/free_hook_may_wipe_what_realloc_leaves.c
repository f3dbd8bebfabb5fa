// REQUIRES: pass, palloc1, palloc2, native
// RUN: %clang -fno-builtin %s %link_palloc1 -o %t && %t
// RUN: %clang -fno-builtin %s %link_palloc2 -o %t && %t
// RUN: %palloc_cc -fsanitize=address,undefined %s -o %t && %t
#include <assert.h>
#include <sanitizer/allocator_interface.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static int wipes;

static void ignore(const volatile void *object, size_t size) {}

static void wipe(const volatile void *object) {
  memset((void *)object, 0, __sanitizer_get_allocated_size(object));
  wipes++;
}

const char *__asan_default_options(void) { return "allocator_may_return_null=1"; }

int main(void) {
  char *secret = strcpy(malloc(20), "secret");
  assert(__sanitizer_install_malloc_and_free_hooks(ignore, wipe));
  /* In its slot, to another, to a mapping, within that, and back. */
  const size_t sizes[] = {21, 7, 5000, 40 << 20, 41 << 20, 10};
  for (int i = 0; i < 6; i++) {
    secret = realloc(secret, sizes[i]);
    assert(!strcmp(secret, "secret") && wipes == i + 1);
  }
  assert(!realloc(secret, PTRDIFF_MAX) && !strcmp(secret, "secret"));
  free(secret);
}
