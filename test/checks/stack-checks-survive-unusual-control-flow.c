// RUN: %cc -O1 -c %S/Inputs/unchecked.c -o %t.o
// RUN: %cases -- %palloc_cc %s %t.o
#include "cases.h"

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <ucontext.h>

void visit_unchecked_buffer(void (*visit)(char *p, long below, long above));
void catch_unchecked(void (*jumper)(void));
extern jmp_buf unchecked_target;

static void read_both_ends(char *p, long below, long above) {
  read_at(p, -below);
  read_at(p, above - 1);
}

NOINLINE static void nest(int depth, void (*innermost)(void)) {
  char text[40];
  unknown(text);
  depth ? nest(depth - 1, innermost) : innermost();
  unknown(text);
}

static void jump_out(void) { longjmp(unchecked_target, 1); }
static void nest_and_jump(void) { nest(30, jump_out); }
static void nothing(void) {}

CLEAN(unchecked_buffer_where_returned_frames_were) {
  nest(30, nothing);
  visit_unchecked_buffer(read_both_ends);
}

CLEAN(unchecked_buffer_where_longjmp_left_frames) {
  catch_unchecked(nest_and_jump);
  visit_unchecked_buffer(read_both_ends);
}

REPORTS(outer_frames_stay_checked_after_longjmp, STACK) {
  char text[10];
  unknown(text);
  for (int i = 0; i < 10000; i++)
    catch_unchecked(nest_and_jump);
  write_at(text, 10);
}

CLEAN(locals_keep_their_values_across_longjmp) {
  static jmp_buf back;
  char text[8] = "before";
  char *volatile cursor = text;
  if (!setjmp(back)) {
    cursor += 2;
    longjmp(back, 1);
  }
  EXPECT(strcmp(cursor, "fore") == 0);
}

static void exit_thread(void) { pthread_exit(NULL); }
static void *nest_and_exit(void *unused) {
  nest(30, exit_thread);
  return NULL;
}
static void *visit_buffer(void *unused) {
  visit_unchecked_buffer(read_both_ends);
  return NULL;
}
CLEAN(stack_of_a_thread_that_exited_is_reused) {
  pthread_t thread;
  pthread_create(&thread, NULL, nest_and_exit, NULL);
  pthread_join(thread, NULL);
  pthread_create(&thread, NULL, visit_buffer, NULL);
  pthread_join(thread, NULL);
}

CLEAN(child_of_fork_has_its_own_variables) {
  char text[8] = "parent";
  int status;
  if (!fork()) {
    use_whole(text, sizeof text);
    _exit(0);
  }
  EXPECT(wait(&status) > 0 && status == 0 && strcmp(unknown(text), "parent") == 0);
}

enum { STACK_SIZE = 1 << 16 };
static ucontext_t home, fibers[2];
static long fiber_offset;

static void *mapped_stack(void *where) {
  return mmap(where, STACK_SIZE, PROT_READ | PROT_WRITE,
              MAP_PRIVATE | MAP_ANONYMOUS | (where ? MAP_FIXED : 0), -1, 0);
}

static void run_fiber(int which) {
  char text[20];
  for (;;) {
    use_whole(text, sizeof text);
    write_at(text, fiber_offset);
    swapcontext(&fibers[which], &home);
  }
}

static void start_fiber(int which, void *stack) {
  getcontext(&fibers[which]);
  fibers[which].uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_SIZE};
  makecontext(&fibers[which], (void (*)(void))run_fiber, 1, which);
}

static void take_turns_then_overflow(void *first, void *second) {
  start_fiber(0, first);
  start_fiber(1, second);
  for (int turn = 0; turn < 10; turn++)
    swapcontext(&home, &fibers[turn % 2]);
  reached();
  fiber_offset = 20;
  swapcontext(&home, &fibers[0]);
}

REPORTS(fibers_on_mapped_stacks, REACHED STACK) {
  take_turns_then_overflow(mapped_stack(NULL), mapped_stack(NULL));
}
REPORTS(fibers_on_heap_stacks, REACHED STACK) {
  take_turns_then_overflow(bytes(STACK_SIZE), bytes(STACK_SIZE));
}
REPORTS(fibers_on_global_and_local_stacks, REACHED STACK) {
  static char global[STACK_SIZE];
  char local[STACK_SIZE];
  take_turns_then_overflow(global, local);
}

static void use_as_plain_memory(char *stack) {
  for (long i = 0; i < STACK_SIZE; i += 8)
    read_both_ends(unknown(stack + i), i, STACK_SIZE - i);
}

CLEAN(stack_of_an_abandoned_fiber_is_mapped_again) {
  char *stack = mapped_stack(NULL);
  start_fiber(0, stack);
  swapcontext(&home, &fibers[0]);
  use_as_plain_memory(mapped_stack(stack));
}

CLEAN(stack_of_an_abandoned_fiber_is_allocated_again) {
  char *stack = bytes(STACK_SIZE);
  start_fiber(0, stack);
  swapcontext(&home, &fibers[0]);
  free(stack);
  use_as_plain_memory(unknown(malloc(STACK_SIZE)));
}

static void on_signal(int signal, siginfo_t *info, void *context) {
  char text[20];
  use_whole(text, sizeof text);
  read_both_ends((char *)info, 0, sizeof *info);
  reached();
  write_at(text, 20);
}
REPORTS(on_a_signal_stack, REACHED STACK) {
  sigaltstack(&(stack_t){.ss_sp = bytes(STACK_SIZE), .ss_size = STACK_SIZE}, NULL);
  sigaction(SIGUSR1,
            &(struct sigaction){.sa_sigaction = on_signal, .sa_flags = SA_ONSTACK | SA_SIGINFO},
            NULL);
  raise(SIGUSR1);
}
