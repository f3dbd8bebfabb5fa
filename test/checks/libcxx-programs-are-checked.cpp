// The real libc++, with LLVM's unwinder.
// RUN: %cc -O1 -fno-asynchronous-unwind-tables -c %S/Inputs/tableless.c -o %t.o
// RUN: %cases --build=-O1 --run='env PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=0' \
// RUN:   -- %palloc_cxx %libcxx --palloc-level=strict %s %t.o
// RUN: llvm-readelf --needed-libs %t | FileCheck %s
// CHECK: libc++.so
// CHECK: libunwind.so
#include "cases.h"

#include <pthread.h>
#include <stdexcept>
#include <string>
#include <vector>

extern "C" void visit_parts(void (*visit)(char *, long));

static char *volatile kept;

NOINLINE static void leave() {
  char left[24];
  kept = left;
}

NOINLINE static void leave_far_down() {
  volatile char cover[16384];
  cover[number(0)] = 0;
  leave();
  cover[number(0)] = 0;
}

static void *dangle(void *) {
  leave_far_down();
  read_at(kept, 0);
  return nullptr;
}

REPORTS(deep_dead_variable, "stack-use-after-return.*'left'") { dangle(nullptr); }

REPORTS(deep_dead_variable_in_a_thread, "stack-use-after-return.*'left'") {
  pthread_t thread;
  pthread_create(&thread, nullptr, dangle, nullptr);
  pthread_join(thread, nullptr);
}

REPORTS(variable_out_of_scope, "stack-use-after-scope.*'inner'") {
  {
    char inner[24];
    kept = inner;
  }
  read_at(kept, 0);
}

NOINLINE static void throw_from(int depth) {
  char token[40];
  unknown(token);
  depth ? throw_from(depth - 1) : (void)std::string().at(1);
  unknown(token);
}

REPORTS(only_real_overflows_after_an_exception, REACHED STACK ".*'outer'") {
  char outer[24];
  unknown(outer);
  try {
    throw_from(30);
  } catch (const std::out_of_range &) {
  }
  visit_parts([](char *part, long size) { write_at(part, size - 1); });
  reached();
  write_at(outer, sizeof outer);
}

REPORTS(string_call_overreads, HEAP) { std::string().append(bytes(40), number(41)); }

REPORTS(element_after_growth, FREED) {
  std::vector<char> letters(4);
  kept = letters.data();
  letters.resize(400);
  read_at(kept, 0);
}

REPORTS(index_beyond_the_size, "container-overflow") {
  std::vector<char> letters;
  letters.reserve(8);
  letters[number(1)] = 0;
}
