// A check may stand in for one in a later block or in a callee, but only if nothing is freed on the
// way, and no access is reported that would not have happened.
// RUN: %cases --build=-O2 --build='-O2 --palloc-level=harden' -- %palloc_cxx %s
#include "cases.h"

static volatile long effect;

NOINLINE static void frees_deep_down(char *p, long depth);
NOINLINE static void goes_down(char *p, long depth) {
  frees_deep_down(p, depth - 1);
  effect = 1;
}
NOINLINE static void frees_deep_down(char *p, long depth) {
  depth ? goes_down(p, depth) : free(p);
  effect = 2;
}

REPORTS(freed_by_recursion, FREED) {
  volatile char *p = bytes(8);
  p[0] = 1;
  goes_down((char *)p, number(3));
  p[0] = 2;
}

NOINLINE static void frees_only_to_throw(char *p) {
  if (number(1)) {
    free(p);
    throw 1;
  }
}

REPORTS(freed_before_a_throw, FREED) {
  volatile char *p = bytes(8);
  p[0] = 1;
  try {
    frees_only_to_throw((char *)p);
  } catch (int) {
    p[0] = 2;
  }
}

struct WritesAtLast {
  volatile char *p;
  ~WritesAtLast() { p[0] = 2; }
};

REPORTS(freed_before_a_cleanup, FREED) {
  try {
    WritesAtLast guard{bytes(8)};
    guard.p[0] = 1;
    frees_only_to_throw((char *)guard.p);
  } catch (int) {
  }
}

REPORTS(freed_in_an_earlier_round, FREED) {
  volatile char *p = bytes(8);
  p[0] = 1;
  for (long round = 0, count = number(3); round < count; round++) {
    p[0] = 2;
    if (round == 1)
      free((char *)p);
  }
}

__attribute__((noinline, weak)) void writes_on_either_path(volatile char *p, bool far) {
  if (far)
    p[8] = 1;
  else
    *(volatile short *)p = 1;
  p[8] = 2;
}

REPORTS(checked_on_the_other_path, HEAP) { writes_on_either_path(bytes(8), false); }

__attribute__((noinline, weak)) void writes_after_a_branch(int *p, int *other, bool leaves) {
  p[0] = 1;
  if (other) {
    *other = 1;
    if (leaves)
      return;
  }
  p[4] = 2;
}

CLEAN(an_access_that_is_never_reached) {
  writes_after_a_branch((int *)bytes(4), (int *)bytes(4), true);
}

NOINLINE static void writes_second(volatile char *p) { p[1] = 1; }

REPORTS(freed_before_one_of_the_calls, REACHED FREED) {
  volatile char *p = bytes(8);
  p[1] = 0;
  writes_second(p);
  reached();
  p[1] = 0;
  free((char *)p);
  writes_second(p);
}

NOINLINE static void walks_on(volatile char *p, long count) {
  p[0] = 1;
  if (count)
    walks_on(p + 1, count - 1);
  effect = 1;
}

REPORTS(moved_on_by_recursion, HEAP) {
  volatile char *p = bytes(8);
  p[0] = p[7] = 0;
  walks_on(p, number(8));
}
