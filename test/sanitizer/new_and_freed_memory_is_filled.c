// The arguments are the byte and the length of the fill, of new and then of freed objects.
// REQUIRES: pass, native
// RUN: %palloc_cc -fsanitize=address %s -o %t
// RUN: %t 190 4096 0 0
// RUN: ASAN_OPTIONS=malloc_fill_byte=7:max_malloc_fill_size=20:record_stacks=0 %t 7 20 0 0
// RUN: ASAN_OPTIONS=max_free_fill_size=40 %t 190 4096 85 40
// RUN: ASAN_OPTIONS=max_malloc_fill_size=0:max_free_fill_size=9:free_fill_byte=3 %t 0 0 3 9
// RUN: %palloc_cc %s -o %t && %t 0 0 0 0
// RUN: PALLOC_OPTIONS=max_malloc_fill_size=100 %t 190 100 0 0
#include <assert.h>
#include <stdlib.h>
#include <string.h>

__attribute__((no_sanitize("address"))) static size_t run_of(const void *p, int byte, size_t most) {
  size_t length = 0;
  while (length < most && ((const unsigned char *)p)[length] == byte)
    length++;
  return length;
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

int main(int argc, char **argv) {
  assert(argc == 5);
  int new_byte = atoi(argv[1]), freed_byte = atoi(argv[3]);
  size_t new_length = atoi(argv[2]), freed_length = atoi(argv[4]);
  const size_t sizes[] = {1, 24, 24, 1000, 5000, 64 << 20};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
    size_t size = sizes[i], seen = least(size, 8192), filled = least(size, new_length);
    char *plain = malloc(size), *aligned = aligned_alloc(64, size), *zeroed = calloc(1, size);
    assert(run_of(plain, new_byte, filled) == filled);
    assert(run_of(aligned, new_byte, filled) == filled);
    assert(run_of(zeroed, 0, seen) == seen);
    if (size > seen) /* fresh pages */
      assert(run_of(plain + filled, 0, seen) == seen);

    char *grown = realloc(memset(malloc(1), 1, 1), size);
    assert(grown[0] == 1 && (!filled || run_of(grown + 1, new_byte, filled - 1) == filled - 1));
    free(grown);
    free(aligned);
    free(zeroed);
    free(memset(plain, 1, seen));
    if (freed_length && size == seen)
      assert(run_of(plain, freed_byte, size) == least(size, freed_length));
  }
}
