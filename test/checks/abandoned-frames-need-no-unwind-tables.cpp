// Frames that were left without a return lie under the buffer of code that cannot be unwound.
// RUN: %cc -O1 -fno-asynchronous-unwind-tables -c %S/Inputs/tableless.c -o %t.o
// RUN: %cases --build=-O1 '--build=-O1 -static -DSTATIC' \
// RUN:   -- %palloc_cxx %s %t.o
#include "cases.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <ucontext.h>

extern "C" void visit_parts(void (*visit)(char *, long));
extern "C" void call_through(void (*visit)(char *, long), char *part, long size);

static void fill(char *part, long size) { write_at(part, size - 1); }

NOINLINE static void descend(int depth, void (*leave)()) {
  char token[40];
  unknown(token);
  depth ? descend(depth - 1, leave) : leave();
  unknown(token);
}

static jmp_buf back;
static sigjmp_buf back_from_handler;
static ucontext_t home, fiber;

NOINLINE static void jump_and_visit() {
  if (!setjmp(back))
    descend(30, [] { longjmp(back, 1); });
  visit_parts(fill);
}

static void start_fiber(void (*function)(), void *stack, size_t size) {
  getcontext(&fiber);
  fiber.uc_stack = {stack, 0, size};
  fiber.uc_link = &home;
  makecontext(&fiber, function, 0);
  swapcontext(&home, &fiber);
}

CLEAN(after_longjmp) { jump_and_visit(); }
CLEAN(after_longjmp_on_a_fiber) { start_fiber(jump_and_visit, bytes(1 << 16), 1 << 16); }

CLEAN(after_setcontext) {
  volatile int rounds = 0;
  getcontext(&home);
  if (!rounds++)
    descend(30, [] { setcontext(&home); });
  visit_parts(fill);
}

CLEAN(after_a_jump_from_a_signal_stack) {
  stack_t stack = {bytes(1 << 16), 0, 1 << 16};
  struct sigaction action = {};
  action.sa_handler = [](int) { siglongjmp(back_from_handler, 1); };
  action.sa_flags = SA_ONSTACK;
  EXPECT(!sigaltstack(&stack, nullptr) && !sigaction(SIGUSR1, &action, nullptr));
  if (!sigsetjmp(back_from_handler, 1))
    descend(30, [] { raise(SIGUSR1); });
  visit_parts(fill);
}

#ifndef STATIC
extern "C" void __longjmp_chk(jmp_buf, int);

CLEAN(after_a_fortified_longjmp) {
  if (!setjmp(back))
    descend(30, [] { __longjmp_chk(back, 1); });
  visit_parts(fill);
}
#endif

CLEAN(after_an_exception) {
  try {
    descend(30, [] { throw 1; });
  } catch (int) {
  }
  visit_parts(fill);
}

static void in_thread(void (*function)()) {
  pthread_t thread;
  auto routine = [](void *wanted) { return ((void (*)())wanted)(), wanted; };
  EXPECT(!pthread_create(&thread, nullptr, routine, (void *)function));
  pthread_join(thread, nullptr);
}

/* Deep enough that the thread's last calls do not overwrite the frames. */
NOINLINE static void far_down(void (*function)()) {
  unknown(__builtin_alloca(number(32 << 10)));
  function();
  unknown(nullptr);
}

CLEAN(after_pthread_exit) {
  in_thread([] { far_down([] { descend(30, [] { pthread_exit(nullptr); }); }); });
  in_thread([] { far_down([] { visit_parts(fill); }); });
}

REPORTS(overflow_above_the_jump, REACHED STACK ".*'kept'") {
  char kept[24];
  unknown(kept);
  jump_and_visit();
  reached();
#ifdef STATIC /* Exceptions go unheard there, so only the unwinder can vouch for a variable. */
  fill(kept, sizeof kept + 1);
#else
  call_through(fill, kept, sizeof kept + 1);
#endif
}

static jmp_buf into_fiber;

NOINLINE static void switch_there_and_back() {
  char kept[24];
  unknown(kept);
  if (!setjmp(back))
    longjmp(into_fiber, 1);
  reached();
  write_at(kept, sizeof kept);
}

REPORTS(overflow_after_a_jump_to_a_fiber_in_a_local_array, REACHED STACK ".*'kept'") {
  char stack[1 << 16];
  start_fiber(
      [] {
        if (!setjmp(into_fiber))
          swapcontext(&fiber, &home);
        longjmp(back, 1);
      },
      stack, sizeof stack);
  switch_there_and_back();
}
