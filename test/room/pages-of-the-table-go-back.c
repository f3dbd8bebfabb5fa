// A large object takes pages of the table only where it is painted, also as it is freed, and the
// table's pages go back to the OS with the heap's. In a sandbox, that does not use up mappings.
// REQUIRES: native
// RUN: %cc %s %insides -o %t && %run %t && env PALLOC_OPTIONS=hold_freed=1 %run %t
#include "Inputs/oracle.h"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/prctl.h>

/* A page that was only read counts too. */
static size_t pages_for(uintptr_t from, uintptr_t to) {
  static unsigned char states[4096];
  uintptr_t low = align_down((uintptr_t)room_table() + from / PALLOC_UNIT, os_page_size());
  size_t count = ((uintptr_t)room_table() + to / PALLOC_UNIT - low) / os_page_size() + 1, pages = 0;
  REQUIRE(count <= sizeof states && !mincore((void *)low, count * os_page_size(), states), from);
  while (count--)
    pages += states[count] & 1;
  return pages;
}

/* Addresses are kept negated, or they would keep the freed objects held. */
static NOINLINE uintptr_t use_large_object(size_t size) {
  uintptr_t p = (uintptr_t)malloc(size);
  palloc_repaint(p + size / 2);
  /* It is painted in two places, and at a random address each may lie across two pages. */
  REQUIRE(entry_at(p + size / 2) == PALLOC_FULL_ENTRY && pages_for(p, p + size) <= 4, p);
  free((void *)p);
  REQUIRE(pages_for(p, p + size) <= 4, p);
  return -p;
}

static NOINLINE void use_small_objects(size_t size, uintptr_t *negated_low, size_t *span) {
  void **list = NULL;
  uintptr_t low = UINTPTR_MAX, high = 0;
  for (size_t bytes = 0; bytes < 8 * MIB; bytes += size) {
    void **node = malloc(size);
    *node = list;
    list = node;
    low = smaller(low, (uintptr_t)node);
    high = larger(high, (uintptr_t)node);
  }
  REQUIRE(pages_for(low, high) >= 200, low);
  for (void **next; list; list = next) {
    next = *list;
    *list = NULL;
    free(list);
  }
  *negated_low = -low;
  *span = high - low;
}

static size_t count_mappings(void) {
  FILE *maps = fopen("/proc/self/maps", "r");
  size_t lines = 0;
  for (int c; (c = getc(maps)) != EOF;)
    lines += c == '\n';
  fclose(maps);
  return lines;
}

int main(void) {
  if (!start_table())
    return 0;
  doing = "freeing a large object";
  use_large_object(3 * MIB);
  use_large_object(24 * MIB);
  uintptr_t huge = -use_large_object(100 * MIB);
  REQUIRE(pages_for(huge, huge + 100 * MIB) == 0, huge);

  doing = "a purge";
  for (size_t size = 24; size < 20 * KIB; size *= 9) {
    uintptr_t negated_low;
    size_t span;
    use_small_objects(size, &negated_low, &span);
    malloc_trim(0);
    REQUIRE(pages_for(-negated_low, span - negated_low) <= 24, -negated_low);
  }

  doing = "freeing huge objects in a sandbox";
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  size_t mappings = count_mappings();
  for (int i = 0; i < 200; i++)
    free(malloc(40 * MIB));
  REQUIRE(count_mappings() < mappings + 20, NULL);
}
