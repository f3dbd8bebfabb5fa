// RUN: %cases --build='-O0 -g' --build='-O2 -g' --build='-O2 --palloc-lookup=call' \
// RUN:   -- %palloc_cc %s
#include "cases.h"

#include <alloca.h>
#include <pthread.h>

REPORTS(own_function, STACK ".*'numbers' in own_function") {
  volatile int numbers[10];
  numbers[number(10)] = 1;
}

REPORTS(own_function_below, STACK) {
  volatile int numbers[10];
  numbers[number(-1)] = 1;
}

REPORTS(in_callee, STACK ".*'text' in in_callee") {
  char text[13];
  write_at(text, 13);
}

REPORTS(in_callee_below, STACK) {
  char text[16];
  write_at(text, -1);
}

REPORTS(scalar, STACK ".*4-byte") {
  int value;
  write_at(&value, 4);
}

REPORTS(into_a_live_neighbour, STACK) {
  char a[32], b[32];
  write_at(a, number((char *)unknown(b) - a));
}

REPORTS(large_from_the_middle, STACK ".*100000-byte") {
  char large[100000];
  write_at(unknown(large + 70000), 30000);
}

REPORTS(across_table_leaves, STACK ".*3000000-byte") {
  char large[3000000];
  write_at(unknown(large + 2999990), 10);
}

REPORTS(variable_length, STACK ".*7-byte") {
  char text[number(7)];
  write_at(text, 7);
}

REPORTS(variable_length_in_own_function, STACK) {
  volatile int numbers[number(7)];
  numbers[number(7)] = 1;
}

REPORTS(from_alloca, STACK) { write_at(alloca(number(33)), 33); }

REPORTS(either_of_two, STACK) {
  char a[8], b[64];
  write_at(number(1) ? a : b, 8);
}

struct big {
  char text[40];
};
__attribute__((noinline, weak)) void overflow_parameter(struct big copy) { write_at(&copy, 40); }
REPORTS(by_value_parameter, STACK) { overflow_parameter((struct big){{0}}); }

NOINLINE static void store_field(volatile char *p) { p[20] = 1; }
REPORTS(one_of_two_callers_is_too_small, REACHED STACK) {
  char large[21], small[20];
  store_field(large);
  reached();
  store_field(small);
}

static void *overflow_in_thread(void *p) {
  write_at(p, 20);
  return NULL;
}
REPORTS(in_another_thread, STACK) {
  char text[20];
  pthread_t thread;
  pthread_create(&thread, NULL, overflow_in_thread, text);
  pthread_join(thread, NULL);
}

REPORTS(in_an_inner_scope, REACHED STACK) {
  if (number(1)) {
    char first[100];
    use_whole(first, sizeof first);
  }
  reached();
  if (number(1)) {
    char second[10];
    write_at(second, 10);
  }
}

CLEAN(every_size_is_usable_to_its_last_byte) {
  for (long size = 1; size < 2500000; size += 1 + size / 7) {
    char before[24], middle[size], after[24];
    use_whole(before, sizeof before);
    use_whole(middle, size);
    use_whole(after, sizeof after);
  }
}

CLEAN(alignment_is_kept) {
  _Alignas(256) char aligned[3];
  EXPECT((uintptr_t)unknown(aligned) % 256 == 0);
}

CLEAN(variables_stay_on_the_thread_s_stack) {
  char local[8];
  pthread_attr_t attributes;
  void *low;
  size_t size;
  pthread_getattr_np(pthread_self(), &attributes);
  pthread_attr_getstack(&attributes, &low, &size);
  EXPECT((uintptr_t)unknown(local) - (uintptr_t)low < size);
}

NOINLINE static long descend(long depth, char *outer) {
  char inner[24] = {1};
  return depth ? descend(depth - 1, inner) + read_at(outer, 0) : 0;
}
CLEAN(deep_recursion) { EXPECT(descend(40000, bytes(1)) == 39999); }
