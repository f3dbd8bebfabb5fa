// p + (q - r) has the bounds of q's object if p and r point into one object, and only then.
// RUN: %cases --build=-O0 --build=-O1 --build=-O2 -- %palloc_cc %s
#include "cases.h"

#include <stddef.h>

struct item {
  long key, rest[2];
};

NOINLINE static void shift_along(struct item *keys, struct item *values, long from, long to) {
  ptrdiff_t apart = values - keys;
  for (struct item *p = keys + to + apart; p > keys + from + apart; p--)
    p[0] = p[-1];
}

static struct item *items(long count) { return (struct item *)bytes(count * sizeof(struct item)); }

NOINLINE static void store_along(long *cursor, long *keys, long *values) {
  cursor[values - keys] = 1;
}

NOINLINE static void store_going_back(long *cursor, long *keys, long *values) {
  *(cursor - (keys - values)) = 1;
}

CLEAN(second_array_in_each_region) {
  static long global[8];
  long local[8], *arrays[] = {global, local, (long *)bytes(64), (long *)bytes(64)};
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++) {
      store_along(unknown(arrays[i] + 7), unknown(arrays[i]), unknown(arrays[j]));
      store_going_back(unknown(arrays[i] + 7), unknown(arrays[i]), unknown(arrays[j]));
    }
}

CLEAN(loop_over_the_second_array) {
  /* The difference of two pointers must be a whole number of items. */
  struct item *keys = items(9), *values = items(9);
  while (((char *)values - (char *)keys) % (long)sizeof *keys)
    values = items(9);
  shift_along(keys, values, number(0), number(8));
}

NOINLINE static char *move(char *old, size_t size) {
  char *copy = memcpy(bytes(size), old, 16);
  free(old);
  return copy;
}

static void push_all(long count) {
  char *bottom = bytes(16), *top = bottom;
  for (long i = 0; i < count; i++) {
    ptrdiff_t moved = 0;
    if (i == 16)
      moved = move(bottom, 100) - bottom;
    bottom += moved;
    top += moved;
    *(volatile char *)top++ = 1;
  }
}

CLEAN(rebased_onto_a_copy_after_the_free) { push_all(number(100)); }

REPORTS(past_the_end_of_the_copy, HEAP ".*100-byte") { push_all(number(101)); }

REPORTS(past_the_end_of_the_second_array, HEAP ".*32-byte") {
  long *keys = (long *)bytes(64);
  store_along(unknown(keys + 4), keys, (long *)bytes(32));
}

NOINLINE static void terminate(char *to, char *start, char *end) { to[end - start] = 0; }

REPORTS(a_length_changes_nothing, HEAP ".*24-byte") {
  char *to = bytes(24), *text = bytes(24 + 64);
  bytes(24);
  terminate(to, text, unknown(text + 32));
}

REPORTS(a_distance_from_another_object, HEAP) {
  char *a = bytes(24), *b = bytes(24), *c = bytes(24);
  bytes(24);
  terminate(c, a, b);
}

REPORTS(the_same_distance_through_memory, REACHED HEAP) {
  static volatile ptrdiff_t kept;
  char *a = bytes(24), *b = bytes(24);
  terminate(unknown(a), a, b);
  reached();
  kept = b - a;
  ((volatile char *)a)[kept] = 1;
}

REPORTS(the_same_distance_from_other_arithmetic, HEAP) {
  const uintptr_t mask = ((uintptr_t)1 << 48) - 1;
  char *a = bytes(24), *b = bytes(24);
  ((volatile char *)a)[((uintptr_t)b & mask) - ((uintptr_t)a & mask)] = 1;
}
