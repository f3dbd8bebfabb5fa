// RUN: %build_both
// RUN: %run_both 2>&1 | FileCheck %s
// CHECK: in use bytes = {{[0-9]+}}
// CHECK: <malloc version="1">
// CHECK: </malloc>
#include "Inputs/test.h"

void free_sized(void *p, size_t size);
void free_aligned_sized(void *p, size_t alignment, size_t size);

static size_t in_use(void) {
  struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
}

int main(void) {
  enum { COUNT = 2000, SIZE = 1000 };
  static void *objects[COUNT];
  size_t before = in_use();
  for (int i = 0; i < COUNT; i++)
    objects[i] = new_filled(SIZE, 1);
  REQUIRE(malloc_usable_size(objects[0]) == SIZE);
  REQUIRE(in_use() - before >= COUNT * SIZE && in_use() - before < COUNT * SIZE * 5 / 4);
  for (int i = 0; i < COUNT; i++)
    free_sized(objects[i], SIZE);
  REQUIRE(in_use() == before);

  void *huge = aligned_alloc(4096, 64 * MIB);
  REQUIRE(in_use() - before >= 64 * MIB);
  free_aligned_sized(huge, 4096, 64 * MIB);
  REQUIRE(in_use() == before);

  size_t held = mallinfo2().fordblks;
  int released = malloc_trim(0);
  REQUIRE(released == (mallinfo2().fordblks < held) && malloc_trim(0) == 0);
  REQUIRE(mallopt(M_MMAP_THRESHOLD, 4096) == 1);
  malloc_stats();
  REQUIRE(malloc_info(1, stdout) != 0 && malloc_info(0, stdout) == 0);
}
