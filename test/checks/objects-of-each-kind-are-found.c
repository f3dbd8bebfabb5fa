// A lookup names the kind of an object, also of a variable whose entry lies across two leaves of
// the table, or whose descriptor is alone in the leaf before.
// RUN: %palloc_cc -O2 %s -o %t
// RUN: %t
// RUN: env PALLOC_OPTIONS=detect_stack_use_after_return=1 %t
#include <alloca.h>
#include <assert.h>
#include <sanitizer/asan_interface.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LEAF_SPAN = 1 << 20, GRANULE = 16, REACH = 4096 };

char global[40];
static int starts_of_leaves;

static void expect(char *base, size_t size, const char *kind, const char *name) {
  char *inside[] = {base, base + size - 1};
  for (size_t i = 0; i < 2; i++) {
    char found_name[16];
    void *found_base;
    size_t found_size;
    const char *found =
        __asan_locate_address(inside[i], found_name, sizeof found_name, &found_base, &found_size);
    assert(!strcmp(found, kind) && !strcmp(found_name, name));
    assert(found_base == base && found_size == size);
  }
  starts_of_leaves += (uintptr_t)base % LEAF_SPAN == 0;
}

#define EXPECT_LOCAL(size)                                                                         \
  char of_##size[size];                                                                            \
  expect(of_##size, size, "stack", "of_" #size)

static __attribute__((noinline)) void enter_variables(void) {
  EXPECT_LOCAL(15);
  EXPECT_LOCAL(47);
  EXPECT_LOCAL(48);
  EXPECT_LOCAL(239);
  EXPECT_LOCAL(495);
  EXPECT_LOCAL(496);
}

static __attribute__((noinline)) void enter_variables_below(uintptr_t top) {
  char *volatile gap = alloca((uintptr_t)__builtin_frame_address(0) - top);
  enter_variables();
  (void)gap;
}

int main(void) {
  uintptr_t edge = ((uintptr_t)__builtin_frame_address(0) - 2 * REACH) & -LEAF_SPAN;
  for (uintptr_t top = edge; top < edge + REACH; top += GRANULE)
    enter_variables_below(top);
  assert(starts_of_leaves == (__asan_get_current_fake_stack() ? 0 : 6));

  expect(global, sizeof global, "global", "global");
  char *block = malloc(24);
  expect(block, 24, "heap", "");
  free(block);
}
