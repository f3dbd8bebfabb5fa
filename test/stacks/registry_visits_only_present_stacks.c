// REQUIRES: palloc1
// RUN: %cc -D_GNU_SOURCE -I%srcdir/runtime %s %builddir/runtime/libpalloc1.a -pthread -o %t
// RUN: %run %t
#include "stacks/registry.h"

#include <assert.h>

enum { MANY = 4000, STACK = 32 << 10 };

static void count_one(struct stack *stack, void *count) {
  (void)stack;
  ++*(int *)count;
}

static int visited(enum stack_kind kind) {
  int count = 0;
  stacks_visit(kind, count_one, &count);
  return count;
}

static void drop(struct stack *stack, void *unused) {
  (void)unused;
  stacks_drop_fiber(stack);
}

static void add_fibers(uintptr_t count) {
  for (uintptr_t i = 1; i <= count; i++)
    stacks_add_fiber((struct stack_range){i * STACK, (i + 1) * STACK});
}

int main(void) {
  static struct stack *threads[MANY];
  for (int i = 0; i < MANY; i++)
    (threads[i] = stacks_take(STACK_OF_THREAD))->size = 1;
  assert(visited(STACK_OF_THREAD) == MANY);
  for (int i = 1; i < MANY; i++) {
    stacks_hide(threads[i]);
    stacks_give_back(threads[i]);
  }
  assert(visited(STACK_OF_THREAD) == 1);
  assert(stacks_take(STACK_OF_THREAD)->size == 1); /* a record that was used before */

  add_fibers(1000);
  add_fibers(1000);
  assert(visited(STACK_OF_FIBER) == 1000);
  add_fibers(100000);
  assert(visited(STACK_OF_FIBER) > 15000 && visited(STACK_OF_FIBER) < 17000);
  stacks_visit(STACK_OF_FIBER, drop, NULL);
  assert(visited(STACK_OF_FIBER) == 0);
}
