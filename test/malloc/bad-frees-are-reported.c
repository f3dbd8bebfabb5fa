// RUN: %build_both
// DEFINE: %{kind} = double-free
// DEFINE: %{check} = %each_heap bash -o pipefail -c 'PALLOC_OPTIONS=symbolize=0:exitcode=1 \
// DEFINE:   not "$@" 2>&1 | grep "SUMMARY: Palloc: %{kind}"' - %run %t.@heap@
// RUN: %{check} twice
// RUN: %{check} twice_on_two_threads
// RUN: %{check} realloc_after_free
// REDEFINE: %{kind} = bad-free
// RUN: %{check} interior
// RUN: %{check} stack_that_looks_like_a_block
// RUN: %{check} global_that_looks_like_a_block
// RUN: %{check} start_of_a_mapping
// RUN: %{check} wild
#include "Inputs/test.h"

static void *free_it(void *p) {
  free(p);
  return NULL;
}

/* The first object keeps the memory around the second in use. */
static void *new_object(void) {
  REQUIRE(malloc(24));
  return malloc(24);
}

static void twice(void) {
  void *p = new_object();
  free(p);
  free(p);
}

static void twice_on_two_threads(void) {
  void *p = new_object();
  run_thread(free_it, p);
  run_thread(free_it, p);
}

static void realloc_after_free(void) {
  void *p = new_object();
  free(p);
  REQUIRE(realloc(p, 25));
}

static void interior(void) { free((char *)new_filled(64, 0xff) + opaque(16)); }

/* Every word reads as the header of a 64-byte block of glibc's. */
static void free_in_lookalike(size_t *words, size_t count) {
  for (size_t i = 0; i < count; i++)
    words[i] = 64 | 1;
  free(words + opaque(4));
}

static void stack_that_looks_like_a_block(void) {
  _Alignas(16) size_t words[64];
  free_in_lookalike(words, COUNT_OF(words));
}

static void global_that_looks_like_a_block(void) {
  static _Alignas(16) size_t words[64];
  REQUIRE(sbrk(4096) != (void *)-1);
  free_in_lookalike(words, COUNT_OF(words));
}

static void start_of_a_mapping(void) {
  char *pages = mmap(NULL, 256 * KIB, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  munmap(pages, 128 * KIB);
  free(pages + 128 * KIB);
}

static void wild(void) { free((void *)opaque(0x1230)); }

SCENARIOS(SCENARIO(twice), SCENARIO(twice_on_two_threads), SCENARIO(realloc_after_free),
          SCENARIO(interior), SCENARIO(stack_that_looks_like_a_block),
          SCENARIO(global_that_looks_like_a_block), SCENARIO(start_of_a_mapping), SCENARIO(wild))
