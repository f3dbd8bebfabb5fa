// REQUIRES: pass, native
// RUN: %palloc_cc -O1 -fsanitize=address %s -o %t
// RUN: %ends 1 %t | grep 'SUMMARY: AddressSanitizer: 1100 byte(s) leaked in 2 allocation(s)'
// RUN: %ends 0 LSAN_OPTIONS=use_poisoned=1 %t
#include "../report/Inputs/hide.h"

#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

void **vector, **pool;

static NOINLINE void **holding(size_t first_size, size_t second_size) {
  void **pointers = malloc(2 * sizeof *pointers);
  pointers[0] = malloc(first_size);
  pointers[1] = malloc(second_size);
  return pointers;
}

static NOINLINE void wipe_stack(void) { hide(memset(hide((char[8192]){0}), 0, 8192)); }

int main(void) {
  vector = holding(1, 100);
  __sanitizer_annotate_contiguous_container(vector, vector + 2, vector + 2, vector + 1);
  pool = holding(1000, 10);
  __asan_poison_memory_region(pool, sizeof *pool);
  wipe_stack();
}
