// RUN: %cases --build=-O0 --build=-O1 --build=-O2 --build=-O3 \
// RUN:   --build='-O2 --palloc-lookup=call' --build='-O2 --palloc-optimize=off' -- %palloc_cc %s
#include "cases.h"

#include <stdatomic.h>

REPORTS(write_just_past, "WRITE of size 1.*0 bytes after the 13-byte") { write_at(bytes(13), 13); }
REPORTS(read_just_before, "READ of size 1.*1 bytes? before the 32-byte") { read_at(bytes(32), -1); }
REPORTS(object_of_no_size, HEAP) { write_at(bytes(0), 0); }
REPORTS(object_that_fills_its_slot, HEAP) { write_at(bytes(56), 56); }
REPORTS(large_object, HEAP) { write_at(bytes(1 << 20), 1 << 20); }
REPORTS(huge_object, HEAP) { write_at(bytes(100000001), 100000001); }
REPORTS(huge_object_from_inside, HEAP) { write_at(unknown(bytes(100000001) + 99000000), 1000001); }
REPORTS(index_of_minus_a_terabyte, HEAP) { read_at(bytes(8), -(1L << 40)); }
REPORTS(index_that_wraps, HEAP) { read_at(bytes(8), INT64_MIN + 4); }
REPORTS(aligned_object, HEAP) { write_at(unknown(aligned_alloc(4096, 100)), 100); }
REPORTS(after_shrinking, HEAP) { write_at(unknown(realloc(bytes(100), 97)), 97); }
REPORTS(from_end_pointer, HEAP) { write_at(unknown(bytes(24) + 24), 0); }

REPORTS(wide_read_across_the_end, "READ of size 8") { number(*(long *)(bytes(10) + 3)); }

REPORTS(jump_into_live_neighbour, HEAP) {
  char *a = bytes(400), *b = bytes(400);
  read_at(a, b - a + 20);
}

REPORTS(pointer_difference_across_sizes, HEAP) {
  char *a = bytes(40), *b = unknown(realloc(bytes(8), 4000));
  number(a[number(b - a)]);
}

REPORTS(pointer_kept_in_a_local, HEAP) {
  char *a = bytes(64), *b = bytes(64);
  char *moved = a + number(b - a), *copy = moved;
  *copy = 1;
  unknown(b);
}

REPORTS(either_of_two_roots, HEAP) {
  char *a = bytes(64), *b = bytes(64), *c = bytes(64);
  char *p = number(1) ? a + number(c - a) : b + 8;
  *p = 1;
  unknown(c);
}

struct triple {
  long a, b, c;
};
REPORTS(last_of_several_fields, "WRITE of size .*16-byte") {
  struct triple *t = (struct triple *)bytes(16);
  t->a = number(1);
  t->b = t->a + 1;
  t->c = 3;
  unknown(t);
}

__attribute__((noinline, weak)) long sum(struct triple t) { return t.a + t.b + t.c; }
REPORTS(by_value_argument, "READ of size 24") { number(sum(*(struct triple *)bytes(23))); }

REPORTS(atomic_update, "WRITE of size 4") { atomic_fetch_add((atomic_int *)bytes(3), 1); }
REPORTS(compare_and_swap, "WRITE of size 8") {
  long expected = 1;
  atomic_compare_exchange_strong((atomic_long *)bytes(7), &expected, 2);
}

typedef int four_ints __attribute__((vector_size(16)));
REPORTS(vector_store, "WRITE of size 16") { *(volatile four_ints *)bytes(15) = (four_ints){0}; }

REPORTS(memset_past, "WRITE of size 41") { unknown(memset(bytes(40), 1, number(41))); }
REPORTS(memset_of_negative_size, HEAP) { unknown(memset(bytes(40) + 8, 1, number(-1))); }
REPORTS(memcpy_source, "READ of size 41") { unknown(memcpy(bytes(99), bytes(40), number(41))); }
REPORTS(memmove_before, HEAP) { unknown(memmove(bytes(40) - 1, bytes(40), number(4))); }

REPORTS(last_iteration, HEAP) {
  long n = number(1000);
  int *p = (int *)bytes(n * sizeof *p);
  for (long i = 0; i <= n; i++)
    p[i] = i;
  unknown(p);
}

REPORTS(walk_down, HEAP) {
  long n = number(100), total = 0;
  long *p = (long *)bytes(n * sizeof *p);
  for (long i = n - 1; i >= -1; i--)
    total = total * 3 + p[i];
  number(total);
}

REPORTS(walk_up_with_one_step_down, HEAP) {
  const char *moves = unknown("uuuddu");
  char *p = bytes(16);
  for (; *moves; moves++) {
    p += *moves == 'u' ? 1 : -2;
    *(volatile char *)p = 1;
  }
}

REPORTS(variable_stride, HEAP) {
  long stride = number(7), total = 0;
  char *p = bytes(7 * 19);
  for (long i = 0, n = number(20); i < n; i++)
    total = total * 3 + p[i * stride];
  number(total);
}

REPORTS(root_that_a_loop_seldom_changes, REACHED HEAP) {
  char *p = bytes(50), *other = bytes(30);
  for (long i = 0; i < 81; i++) {
    if (__builtin_expect(i == number(50), 0))
      p = unknown(other);
    if (i == 80)
      reached();
    *p++ = 1;
  }
  unknown(p);
}

REPORTS(double_free, "double-free") {
  char *p = bytes(24);
  free(unknown(p));
  free(p);
}
REPORTS(free_of_interior_pointer, "bad-free") { free(unknown(bytes(64) + 16)); }

CLEAN(every_size_is_usable_to_its_last_byte) {
  for (long size = 1; size < 80000000; size += 1 + size / 5) {
    char *p = unknown(malloc(size));
    use_whole(p, size);
    free(p);
  }
}
