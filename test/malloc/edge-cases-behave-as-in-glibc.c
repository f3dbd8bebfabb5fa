// The same expectations hold on glibc's own malloc.
// RUN: %cc %flags %s -o %t && %run %t
// RUN: %build_both
// RUN: %run_both
#include "Inputs/test.h"

#define FAILS_WITH(error, call) (errno = 0, REQUIRE(!(call) && errno == (error)))

static void impossible_sizes(void) {
  char *kept = strdup("kept");
  const size_t sizes[] = {SIZE_MAX, SIZE_MAX - 8, SIZE_MAX - 4096, SIZE_MAX / 2 + 1};
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    void *p = kept;
    FAILS_WITH(ENOMEM, malloc(sizes[i]));
    FAILS_WITH(ENOMEM, calloc(1, sizes[i]));
    FAILS_WITH(ENOMEM, realloc(kept, sizes[i]));
    FAILS_WITH(ENOMEM, memalign(64, sizes[i]));
    FAILS_WITH(ENOMEM, valloc(sizes[i]));
    FAILS_WITH(ENOMEM, pvalloc(sizes[i]));
    REQUIRE(posix_memalign(&p, 64, sizes[i]) == ENOMEM && p == kept);
  }
  if (sizeof(size_t) == 8)
    FAILS_WITH(ENOMEM, realloc(kept, SIZE_MAX / 4));
  FAILS_WITH(ENOMEM, calloc(SIZE_MAX / 4 + 2, 4));
  FAILS_WITH(ENOMEM, reallocarray(kept, SIZE_MAX / 4 + 2, 4));
  REQUIRE(!strcmp(kept, "kept"));
}

static void zero_and_null(void) {
  void *first = malloc(0);
  void *second = calloc(0, 0);
  void *third = realloc(NULL, 0);
  REQUIRE(first && second && third && first != second && second != third);
  REQUIRE(!realloc(first, 0));
  REQUIRE(malloc_usable_size(NULL) == 0);
  free(NULL);
}

static void alignments(void) {
  for (size_t size = 0; size < 300; size++)
    REQUIRE((uintptr_t)malloc(size) % _Alignof(max_align_t) == 0);
  for (size_t alignment = sizeof(void *); alignment <= 64 * MIB; alignment *= 2) {
    const size_t sizes[] = {0, 100, alignment, alignment + 1};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
      char *p;
      REQUIRE(posix_memalign((void **)&p, alignment, sizes[i]) == 0);
      REQUIRE((uintptr_t)p % alignment == 0 && malloc_usable_size(p) >= sizes[i]);
      if (sizes[i])
        p[0] = p[sizes[i] - 1] = 1;
      free(p);
    }
  }
  size_t page = getpagesize();
  REQUIRE((uintptr_t)valloc(1) % page == 0 && malloc_usable_size(pvalloc(1)) >= page);
  REQUIRE((uintptr_t)aligned_alloc(256, 7) % 256 == 0);
}

static void odd_alignments(void) {
  void *p;
  REQUIRE(posix_memalign(&p, 0, 1) == EINVAL && posix_memalign(&p, 2, 1) == EINVAL);
  REQUIRE(posix_memalign(&p, 48, 1) == EINVAL);
  REQUIRE((p = memalign(48, 1)) && (uintptr_t)p % 64 == 0 && memalign(0, 1));
  FAILS_WITH(EINVAL, memalign(SIZE_MAX, 1));
  if (sizeof(size_t) == 8)
    FAILS_WITH(ENOMEM, memalign(SIZE_MAX / 2 + 1, 1));
}

static void free_keeps_errno(void) {
  for (size_t size = 1; size <= 64 * MIB; size *= 4) {
    void *p = malloc(size);
    errno = EDOM;
    free(p);
    REQUIRE(errno == EDOM);
  }
}

static void calloc_clears_reused_memory(void) {
  for (size_t size = 1; size < 6 * MIB; size = size * 3 + 1) {
    for (int trim = 0; trim < 2; trim++) {
      void *neighbour = new_filled(size, 1);
      free(new_filled(size, 0xff));
      if (trim)
        malloc_trim(0);
      void *p = calloc(size, 1);
      REQUIRE(is_filled(p, 0, size) && is_filled(neighbour, 1, size));
      free(p);
      free(neighbour);
    }
  }
}

static void realloc_keeps_contents(void) {
  enum { CHECKED = 5000 };
  size_t size = 1;
  char *p = new_filled(size, 7);
  for (size_t next = 2; next < 80 * MIB; size = next, next += next / 3 + 1) {
    p[size - 1] = 7;
    REQUIRE((p = realloc(p, next)) && p[size - 1] == 7);
    if (size < CHECKED)
      memset(p + size, 7, next - size);
  }
  for (; size; size /= 3)
    REQUIRE((p = realloc(p, size)) && is_filled(p, 7, size < CHECKED ? size : CHECKED));
}

SCENARIOS(SCENARIO(impossible_sizes), SCENARIO(zero_and_null), SCENARIO(alignments),
          SCENARIO(odd_alignments), SCENARIO(free_keeps_errno),
          SCENARIO(calloc_clears_reused_memory), SCENARIO(realloc_keeps_contents))
