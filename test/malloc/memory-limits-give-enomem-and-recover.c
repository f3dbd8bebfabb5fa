// RLIMIT_DATA stands in for strict overcommit: it too charges every writable private mapping.
// REQUIRES: native
// RUN: %build_both
// RUN: %run_both
// RUN: %if pass %{ %palloc_cc %flags %s -o %t && %t limit_with_threads %}
// RUN: ulimit -v 60000 && %run_both limit_from_the_start
#include "Inputs/test.h"

#define LIMIT (120 * MIB)

/* Allocates until the heap refuses, frees it all, and returns how much it got. */
static size_t exhaust(size_t size) {
  void **last = NULL;
  size_t total = 0;
  for (void **p; errno = 0, (p = malloc(size)); total += size) {
    *p = last;
    last = p;
  }
  REQUIRE(errno == ENOMEM);
  while (last) {
    void **previous = *last;
    free(last);
    last = previous;
  }
  return total;
}

static void limit_from_the_start(void) {
  struct rlimit limit;
  getrlimit(RLIMIT_AS, &limit);
  if (limit.rlim_cur > 60 * MIB)
    setrlimit(RLIMIT_AS, &(struct rlimit){60 * MIB, limit.rlim_max});
  for (size_t size = 1; size < 100 * KIB; size += size / 8 + 1)
    REQUIRE(malloc(size));
  REQUIRE(exhaust(200) > 30 * MIB);
}

static void limit_while_running(int resource) {
  char *kept = new_filled(2 * MIB, 9);
  REQUIRE(setrlimit(resource, &(struct rlimit){LIMIT, LIMIT}) == 0);
  REQUIRE(!realloc(kept, LIMIT) && is_filled(kept, 9, 2 * MIB));
  const size_t sizes[] = {3 * MIB, 40 * MIB, 500 * KIB, 3 * MIB, 8000, 10 * MIB};
  for (size_t i = 0; i < COUNT_OF(sizes); i++)
    REQUIRE(exhaust(sizes[i]) > LIMIT / 2);
  REQUIRE(is_filled(kept, 9, 2 * MIB));
}

static void *idle(void *unused) { return unused; }

static void limit_with_threads(void) {
  run_thread(idle, NULL);
  REQUIRE(setrlimit(RLIMIT_AS, &(struct rlimit){LIMIT, LIMIT}) == 0);
  const size_t sizes[] = {3 * MIB, 700, 40 * MIB, 500 * KIB, 5000, 3 * MIB};
  for (size_t i = 0; i < COUNT_OF(sizes); i++)
    REQUIRE(exhaust(sizes[i]) > LIMIT / 2);
}

static void address_space_limit(void) { limit_while_running(RLIMIT_AS); }
static void commit_limit(void) { limit_while_running(RLIMIT_DATA); }

SCENARIOS(SCENARIO(limit_from_the_start), SCENARIO(address_space_limit), SCENARIO(commit_limit),
          SCENARIO(limit_with_threads))
