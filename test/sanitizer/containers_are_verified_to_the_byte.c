// REQUIRES: pass
// RUN: %palloc_cc -fsanitize=address %s -o %t && %t
#include <assert.h>
#include <sanitizer/asan_interface.h>
#include <stdlib.h>

int main(void) {
  /* Nothing else lives in the last unit, so its spare bytes are known. */
  char *p = malloc(32);
  __asan_poison_memory_region(p, 32);
  __sanitizer_annotate_contiguous_container(p, p + 13, p, p + 11);
  assert(__sanitizer_verify_contiguous_container(p, p + 11, p + 13));
  assert(__sanitizer_contiguous_container_find_bad_address(p, p + 10, p + 13) == p + 10);

  /* Contents that are said to be empty leave no unit usable. */
  __asan_poison_memory_region(p, 32);
  __sanitizer_annotate_double_ended_contiguous_container(p, p + 32, p, p, p + 9, p + 11);
  assert(__sanitizer_verify_double_ended_contiguous_container(p, p + 9, p + 11, p + 32));
  assert(!__sanitizer_verify_double_ended_contiguous_container(p, p + 11, p + 11, p + 32));
  free(p);
}
