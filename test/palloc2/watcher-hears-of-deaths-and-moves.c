// RUN: %cc %flags %s %insides -o %t && %run %t
#include "palloc.h"
#include "palloc2/bounds.h"

#include "../malloc/Inputs/test.h"

static uintptr_t watched, moved_to;
static int deaths;

static uintptr_t counted;
static int all_deaths;

static void dying(uintptr_t base) {
  deaths += base == watched;
  all_deaths++;
  if (base == counted)
    palloc2_count_watched(base, -1);
}

static void neighbours_are_heard_of_only_while_the_counted_object_lives(void) {
  void *before = malloc(72), *object = malloc(72), *after = malloc(72);
  palloc2_count_watched(counted = (uintptr_t)object, 1);
  REQUIRE(palloc_object_size(object) == 72 && malloc_usable_size((char *)object + 1) == 0);
  free(before);
  free(object);
  counted = 0;
  free(after);
  REQUIRE(all_deaths == 2);
}

static void moved(uintptr_t old_base, size_t old_size, uintptr_t new_base) {
  REQUIRE(old_base == watched && old_size && deaths == 0);
  moved_to = new_base;
}

static void *new_watched(size_t size, void (*watch)(uintptr_t)) {
  void *p = malloc(size);
  watch(watched = (uintptr_t)p);
  deaths = 0;
  return p;
}

static void *free_it(void *p) {
  free(p);
  return NULL;
}

static void divert(uintptr_t base) {
  palloc2_watch(base);
  *(uint64_t *)find_slot(base).trailer |= TRAILER_DIVERTED;
}

int main(void) {
  static const struct palloc2_watcher watcher = {dying, moved};
  palloc2_set_watcher(&watcher);
  neighbours_are_heard_of_only_while_the_counted_object_lives();
  for (size_t size = 20; size < 100 * MIB; size *= 128) {
    free(new_watched(size, palloc2_watch));
    REQUIRE(deaths == 1);
    run_thread(free_it, new_watched(size, palloc2_watch));
    REQUIRE(deaths == 1);

    char *p = new_watched(size, divert);
    REQUIRE(*find_slot(watched).trailer & TRAILER_DIVERTED);
    REQUIRE(malloc_usable_size(p) == size && malloc_usable_size(p + 1) == 0);
    REQUIRE(palloc_object_size(p) == size && palloc_object_extent_inline(p + size).base == p);
    REQUIRE(malloc(40 * MIB)); /* gets in a huge object's way */
    p = realloc(p, 10 * size);
    REQUIRE(deaths == 1 && moved_to == (uintptr_t)p);
  }
}
