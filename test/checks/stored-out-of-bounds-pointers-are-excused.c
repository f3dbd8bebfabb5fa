// RUN: %cases --build=-O0 --build=-O2 --build='-O2 --palloc-level=harden' \
// RUN:   --build='-O2 --palloc-lookup=call' -- %palloc_cc %s
#include "cases.h"

#include <palloc.h>
#include <sys/resource.h>

/* Puts live neighbours on both sides of what it returns. */
static char *among_others(size_t size) {
  for (int i = 0; i < 8; i++)
    bytes(size);
  char *p = bytes(size);
  for (int i = 0; i < 8; i++)
    bytes(size);
  return p;
}

static void use_shifted(char *shifted, long shift, long size) {
  for (long i = 0; i < size; i++)
    write_at(shifted, i - shift);
}

CLEAN(any_shift_of_any_size) {
  static const long shifts[] = {-1, -8, -16, -56, -300, -65536, -(1L << 32), 9, 200, 1L << 40};
  for (long size = 1; size < 200; size += 5)
    for (size_t i = 0; i < sizeof shifts / sizeof *shifts; i++) {
      char *p = among_others(size), *shifted = unknown(p + shifts[i]);
      EXPECT((uintptr_t)shifted == (uintptr_t)p + shifts[i]);
      use_shifted(shifted, shifts[i], size);
    }
}

CLEAN(shifted_twice) {
  static const long shifts[] = {-8, -48, -100, -100000};
  for (size_t i = 0; i < sizeof shifts / sizeof *shifts; i++) {
    char *once = unknown(among_others(100) + shifts[i]);
    use_shifted(unknown(once - 130), shifts[i] - 130, 100);
  }
}

CLEAN(stepped_past_the_end_and_back) {
  char *volatile cursor = among_others(40);
  for (int i = 0; i < 100; i++)
    cursor += 4;
  write_at(cursor, -400);
}

CLEAN(slid_in_small_steps_towards_its_object) {
  char *p = among_others(200), *volatile base = p - 500;
  for (long shift = 500; shift > 0; shift -= 7, base += 7)
    write_at(base, shift);
}

NOINLINE static double *one_based(long n) { return (double *)among_others(n * sizeof(double)) - 3; }
CLEAN(returned) {
  double *v = one_based(number(11));
  for (long i = 3; i < 14; i++)
    v[i] = i;
  unknown(v);
}

struct pair {
  char *low, *high;
};
__attribute__((noinline, weak)) struct pair around(char *p) {
  return (struct pair){p - 40, p + 100};
}
CLEAN(returned_in_a_struct) {
  struct pair both = around(among_others(56));
  write_at(both.low, 40);
  write_at(both.high, -100);
}

CLEAN(stored_by_a_vectorised_loop) {
  enum { COUNT = 64 };
  char **rows = (char **)bytes(COUNT * sizeof *rows);
  for (int i = 0; i < COUNT; i++)
    rows[i] = among_others(56);
  rows = unknown(rows);
  for (long i = 0, n = number(COUNT); i < n; i++)
    rows[i] -= 40;
  rows = unknown(rows);
  for (int i = 0; i < COUNT; i++)
    write_at(rows[i], 40);
}

CLEAN(stored_as_an_integer) {
  static volatile uintptr_t stored;
  stored = (uintptr_t)(among_others(56) - 40);
  write_at((char *)stored, 40);
}

CLEAN(made_by_integer_arithmetic) {
  write_at(unknown((char *)((uintptr_t)among_others(56) - 40)), 40);
}

PALLOC_UNCHECKED NOINLINE static char *shift_unchecked(char *p) { return p - 40; }
CLEAN(made_by_a_function_that_opted_out) { write_at(shift_unchecked(among_others(56)), 40); }

CLEAN(made_out_of_sight_and_lying_in_padding) {
  write_at((char *)number(number((long)among_others(32)) - 8), 8);
}

int first_table[20], second_table[20];
int *from_initialiser = second_table - 12, *other_initialiser = first_table - 12;
CLEAN(global_from_an_initialiser) {
  use_shifted(unknown(from_initialiser), -48, sizeof second_table);
  use_shifted(unknown(other_initialiser), -48, sizeof first_table);
}

CLEAN(stack_arrays) {
  char a[40], b[40], c[40];
  for (long shift = -100; shift <= 140; shift += 4) {
    use_shifted(unknown(a + shift), shift, 40);
    use_shifted(unknown(b + shift), shift, 40);
    use_shifted(unknown(c + shift), shift, 40);
  }
}

NOINLINE static void rebase(char **cursor, ptrdiff_t distance) {
  *cursor += distance;
  **cursor = 1;
}
CLEAN(rebased_after_realloc) {
  char *buffer = bytes(32), *in_register = buffer + 8, *in_memory = buffer + 31;
  for (long size = 64; size < 300000000; size *= 3) {
    char *grown = unknown(realloc(buffer, size));
    bytes(size / 3 < 100000 ? size / 3 : 1); /* takes the old place */
    in_register += grown - buffer;
    *in_register = 1;
    rebase(unknown(&in_memory), grown - buffer);
    buffer = grown;
  }
}

CLEAN(one_based_and_rebased) {
  char *buffer = among_others(56), *shifted = unknown(buffer - 40);
  among_others(1016);
  char *grown = unknown(realloc(buffer, 1016));
  use_shifted(unknown(shifted + (grown - buffer)), -40, 1016);
}

static long peak_kib(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}
CLEAN(permits_take_bounded_memory) {
  WITHOUT_HOLDING();
  char *window = bytes(256);
  long before = peak_kib();
  for (long i = 1; i <= 200000; i++) {
    char *p = bytes(48);
    write_at(unknown(p - 24), 24);
    free(p);
    write_at(unknown(window - i * 4096), i * 4096);
  }
  EXPECT(peak_kib() - before < 2048);
}

REPORTS(past_the_end_of_a_one_based_array, REACHED HEAP) {
  double *v = unknown(one_based(11));
  v[number(13)] = 1;
  reached();
  v[number(14)] = 1;
  unknown(v);
}

REPORTS(before_a_one_based_array_in_a_loop, HEAP) {
  double *v = unknown(one_based(11));
  for (long i = 13; i >= 2; i--)
    v[number(i)] = 1;
  unknown(v);
}

REPORTS(before_a_stack_array, STACK) {
  char a[40];
  write_at(unknown(a - 1), 0);
}

REPORTS(a_permit_does_not_open_the_neighbours, HEAP) {
  char *a = among_others(56), *b = among_others(56);
  unknown(b - 65536);
  write_at(a, b - a);
}

REPORTS(a_permitted_root_does_not_reach_a_neighbour, HEAP) {
  char *a = bytes(40), *b = bytes(40), *past = unknown(a + 44);
  write_at(past, b - past);
}

REPORTS(a_permit_dies_with_its_object, REACHED HEAP) {
  WITHOUT_HOLDING();
  char *a = bytes(56), *b = bytes(56);
  long distance = number(b - a);
  write_at(unknown(b - distance), distance);
  free(b);
  EXPECT(bytes(56) == a + distance);
  reached();
  write_at(a, distance);
}
