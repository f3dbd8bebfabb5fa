// The table still has entries for variables that are long gone. Whatever lies there now is usable.
// RUN: %cc -O1 -c %S/Inputs/unchecked.c -o %t.o
// RUN: %cc -O1 -c %S/Inputs/unchecked_frames.c -o %t.frames.o
// RUN: %cases -- %palloc_cc %s %t.o %t.frames.o
#include "cases.h"

#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <ucontext.h>

typedef void visitor(char *p, long below, long above);
void visit_unchecked_buffer(visitor *visit);
void visit_from_another_thread(visitor *visit);
void visit_from_fiber(visitor *visit, void *stack, long size);

static jmp_buf back;

static void touch(char *p, long below, long above) { write_at(p, 0); }

/* Leaves variables that have returned, or that are out of scope in frames that longjmp left. */
NOINLINE static void litter(int depth, int jumps) {
  {
    char inner[70];
    unknown(inner);
  }
  if (depth)
    litter(depth - 1, jumps);
  else if (jumps)
    longjmp(back, 1);
  number(0);
}

#define OVER_LITTER(id, statement)                                                                 \
  CLEAN(id) {                                                                                      \
    for (volatile int jumps = 0; jumps < 2; jumps++) {                                             \
      if (!setjmp(back))                                                                           \
        litter(200, jumps);                                                                        \
      statement;                                                                                   \
    }                                                                                              \
  }

OVER_LITTER(unchecked_buffer, visit_unchecked_buffer(touch))
OVER_LITTER(unchecked_buffer_in_another_thread, visit_from_another_thread(touch))

static int zeros;
static void read_the_rest(char *p, long below, long above) {
  EXPECT(read(zeros, p, above) == above);
  EXPECT(snprintf(p, above, "%ld", below) > 0 && atol(p) == below);
}
OVER_LITTER(unchecked_buffer_given_to_libc,
            (zeros = open("/dev/zero", O_RDONLY), visit_unchecked_buffer(read_the_rest)))

CLEAN(unchecked_buffer_below_a_fiber_in_a_local_array) {
  char stack[1 << 16];
  litter(200, 0);
  visit_from_fiber(touch, stack, sizeof stack);
}

static char *volatile interrupted_buffer;
static void use_signal_frame(int signal, siginfo_t *info, void *context) {
  for (size_t i = 0; i < sizeof(mcontext_t); i += 8)
    read_at(unknown((char *)context + i), 0);
  EXPECT(info->si_signo == signal);
  write_at(interrupted_buffer, 0);
}
static void raise_over(char *p, long below, long above) {
  interrupted_buffer = p;
  raise(SIGUSR1);
}
static void visit_from_handler(int flags) {
  struct sigaction action = {.sa_sigaction = use_signal_frame, .sa_flags = SA_SIGINFO | flags};
  sigaction(SIGUSR1, &action, NULL);
  visit_unchecked_buffer(raise_over);
}
OVER_LITTER(signal_frame, visit_from_handler(0))

CLEAN(unchecked_buffer_below_a_signal_stack_in_a_local_array) {
  char stack[1 << 16];
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  litter(200, 0);
  visit_from_handler(SA_ONSTACK);
}

/* A struct is copied out of the argument area, which is checked as any copy is. */
struct triple {
  long a, b, c;
};
struct pair {
  long a, b;
};
NOINLINE static long add_up(int jumps, long size, ...) {
  va_list list;
  va_start(list, size);
  long total = va_arg(list, long);
  struct pair in_registers = va_arg(list, struct pair);
  struct triple on_stack = va_arg(list, struct triple);
  va_end(list);
  total += read_at(&in_registers, 8) + read_at(&on_stack, 16);
  if (jumps) {
    char fixed[24], sized[size];
    unknown(fixed);
    unknown(sized);
    longjmp(back, 1);
  }
  return total;
}
NOINLINE static void add_up_at_depth(long depth, int jumps, long size) {
  volatile char ballast[depth];
  EXPECT(add_up(jumps, size, 1L, (struct pair){0, 2}, (struct triple){0, 0, 3}) == 6);
  ballast[0] = 0;
}
OVER_LITTER(variadic_arguments, add_up_at_depth(999, 0, 1))

CLEAN(variadic_arguments_where_the_same_function_left_variables) {
  for (volatile long size = 1; size < 200; size += 23)
    for (volatile long depth = 1; depth < 600; depth += 16) {
      if (!setjmp(back))
        add_up_at_depth(1, 1, size);
      add_up_at_depth(depth, 0, size);
    }
}

NOINLINE static void jump_from_large_frame(long depth) {
  volatile char ballast[depth];
  char large[20000];
  ballast[0] = 0;
  unknown(large);
  longjmp(back, 1);
}
NOINLINE static void jump_from_below(long depth) {
  volatile char ballast[depth];
  jump_from_large_frame(1);
  ballast[0] = 0;
}
static void touch_both_ends(char *p, long below, long above) {
  write_at(p, -below);
  write_at(p, above - 1);
}
CLEAN(unchecked_buffer_over_the_top_of_a_large_variable) {
  for (volatile long depth = 1; depth < 4000; depth += 700) {
    if (!setjmp(back))
      jump_from_below(depth);
    visit_unchecked_buffer(touch_both_ends);
  }
}

CLEAN(shifted_views_that_lie_in_a_dead_neighbour) {
  char live[64];
  char *dead;
  {
    char inner[64];
    dead = unknown(inner);
  }
  for (long i = -16; i <= 64; i++) {
    char *view = unknown(live + number(dead + i - live));
    write_at(view, live - view);
  }
}

CLEAN(jumps_past_and_back_over_declarations) {
  int rounds = 0;
  for (int i = 0; i < 3; i++) {
    if (number(i) == 1)
      goto inside;
    {
      char skipped[8];
    inside:
      use_whole(skipped, sizeof skipped);
    }
    switch (number(i)) {
      char shared[8];
    case 0:
    default:
      use_whole(shared, sizeof shared);
    }
  }
  char *earlier = NULL;
again:
  if (earlier)
    write_at(earlier, 0);
  char later[8];
  earlier = unknown(later);
  if (++rounds < 3)
    goto again;
}

CLEAN(longjmp_back_into_a_scope) {
  static int rounds;
  {
    char inner[8];
    setjmp(back);
    use_whole(inner, sizeof inner);
  }
  if (++rounds < 3)
    longjmp(back, 1);
}

/* Two fibers share one stack, whose contents are copied out and back. */
static char shared_stack[1 << 16], saved_stack[sizeof shared_stack];
static ucontext_t home, waiting, other;
static void wait_in_or_after_scope(int inside) {
  {
    char inner[16];
    unknown(inner);
    if (inside)
      swapcontext(&waiting, &home);
    write_at(inner, 0);
  }
  setcontext(&home);
}
static void start_on_shared_stack(ucontext_t *fiber, int inside) {
  getcontext(fiber);
  fiber->uc_stack = (stack_t){.ss_sp = shared_stack, .ss_size = sizeof shared_stack};
  makecontext(fiber, (void (*)(void))wait_in_or_after_scope, 1, inside);
  swapcontext(&home, fiber);
}
CLEAN(stack_that_is_copied_back) {
  start_on_shared_stack(&waiting, 1);
  memcpy(saved_stack, shared_stack, sizeof saved_stack);
  start_on_shared_stack(&other, 0);
  memcpy(shared_stack, saved_stack, sizeof saved_stack);
  swapcontext(&home, &waiting);
}
