// LLVM moves a load above its condition, or into a caller, where it knows the memory is readable.
// RUN: %cases --build=-O1 --build=-O3 -- %palloc_cxx %s
#include "cases.h"

#include <sanitizer/asan_interface.h>

template <int Copy> NOINLINE static long readUnless(bool skip, const long &value) {
  if (skip)
    return 3;
  return value;
}

struct Node {
  long total = 0, limit = 5, spare = 6;

  NOINLINE long closeAndAsk(bool close, bool skip) {
    const long &kept = limit;
    if (close)
      delete this;
    return readUnless<0>(skip, kept);
  }
  NOINLINE long closeAndChoose(bool close, bool skip, const long &other) {
    const long *chosen = skip ? &other : &limit;
    if (close)
      delete this;
    return *chosen;
  }
  NOINLINE void addOdd(const int *__restrict numbers, long count) {
    for (long i = 0; i < count; i++)
      if (numbers[i] & 1)
        total += numbers[i];
  }
  NOINLINE void closeAndAdd(bool close, const int *numbers, long count) {
    if (close)
      delete this;
    for (long i = 0; i < count; i++)
      if (numbers[i] & 1)
        total += numbers[i];
  }
};

static const int even[] = {2, 4, 6}, odd[] = {2, 3, 6};
static const int *hidden(const int *numbers) { return static_cast<int *>(unknown(numbers)); }

CLEAN(out_of_a_callee) { EXPECT((new Node)->closeAndAsk(number(1), number(1)) == 3); }
REPORTS(really_in_the_callee, FREED) { number((new Node)->closeAndAsk(number(1), number(0))); }

CLEAN(both_arms_of_a_choice) { EXPECT((new Node)->closeAndChoose(number(1), number(1), 9) == 9); }
REPORTS(really_chosen, FREED) { number((new Node)->closeAndChoose(number(1), number(0), 9)); }

CLEAN(out_of_a_loop) { (new Node)->closeAndAdd(number(1), hidden(even), number(3)); }
REPORTS(really_in_the_loop, FREED) { (new Node)->closeAndAdd(number(1), hidden(odd), number(3)); }

CLEAN(out_of_a_loop_over_poison) {
  Node *node = new Node;
  __asan_poison_memory_region(node, sizeof *node);
  node->addOdd(hidden(even), number(3));
  __asan_unpoison_memory_region(node, sizeof *node);
  delete node;
}

NOINLINE static long fromNew(bool close, bool skip) {
  long *value = new long(4);
  unknown(value);
  if (close)
    delete value;
  return readUnless<1>(skip, *value);
}
CLEAN(of_a_new_object) { EXPECT(fromNew(number(1), number(1)) == 3); }
REPORTS(really_of_a_new_object, FREED) { number(fromNew(number(1), number(0))); }

NOINLINE static long afterScope(bool skip) {
  const long *kept;
  {
    long value = 4;
    unknown(kept = &value);
  }
  return readUnless<2>(skip, *kept);
}
CLEAN(of_a_dead_variable) { EXPECT(afterScope(number(1)) == 3); }
REPORTS(really_of_a_dead_variable, "stack-use-after-scope") { number(afterScope(number(0))); }

__attribute__((no_sanitize("address"))) static char peek(const char *p) { return p[8]; }
CLEAN(out_of_an_unchecked_callee) { number(peek(bytes(8))); }

static char look(const char *p) { return p[8]; }
__attribute__((no_sanitize("address"))) static char delegate() { return look(bytes(8)); }
REPORTS(in_a_callee_of_unchecked_code, HEAP) { number(delegate()); }

// A variable is always readable, as far as LLVM knows.
#define POISONED "use-after-poison"

static inline __attribute__((always_inline)) void addOverPoison(int *slots, long flags) {
  long count = number(64);
  __asan_poison_memory_region(slots, 16);
  for (int i = 0; i < count; i++)
    if (flags & i)
      slots[0] += i;
  __asan_unpoison_memory_region(slots, 16);
}

CLEAN(out_of_a_loop_over_a_local) {
  int slots[4] = {1};
  addOverPoison(slots, number(0));
}
REPORTS(really_in_a_local, POISONED) {
  int slots[4] = {1};
  addOverPoison(slots, number(1));
}

static int globalSlots[4];
CLEAN(out_of_a_loop_over_a_global) { addOverPoison(globalSlots, number(0)); }
REPORTS(really_in_a_global, POISONED) { addOverPoison(globalSlots, number(1)); }
REPORTS(that_global_keeps_its_bounds, GLOBAL) { globalSlots[number(4)] = 1; }
