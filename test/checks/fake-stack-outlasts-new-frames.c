// RUN: %cases --run='env PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=1' \
// RUN:   -- %palloc_cc %s
//
// Leaks are found through live variables only.
// RUN: export PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=1:detect_leaks=1
// RUN: %t only_pointer_is_on_the_fake_stack_at_exit
// RUN: not %t only_pointer_was_on_the_fake_stack 2>&1 | FileCheck %s --check-prefix=LEAK
// LEAK: 4321 byte
//
// The option is off by default, and on for strict code.
// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: %t under_a_new_frame
// RUN: not %t collector_finds_variables 2>&1 | FileCheck %s --check-prefix=OFF
// OFF: expected handle
// RUN: %palloc_cc -w -I %S/Inputs -O1 --palloc-level=strict %s -o %t.strict
// RUN: not --crash %t.strict under_a_new_frame 2>&1 | grep stack-use-after-return
// RUN: env PALLOC_OPTIONS=detect_stack_use_after_return=0 %t.strict under_a_new_frame
#include "cases.h"

#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <ucontext.h>

#define FOUND REACHED "stack-use-after-return.*'left' in leave"

static char *volatile kept;
static jmp_buf back;

NOINLINE static void leave(void) {
  char left[24];
  kept = left;
}

NOINLINE static void use_under_new_frame(void) {
  volatile char cover[400];
  cover[number(0)] = 0;
  reached();
  read_at(kept, 0);
  cover[number(0)] = 0;
}

static void dangle(void) {
  leave();
  use_under_new_frame();
}

static long mapped_kib(void) {
  long pages = 0;
  FILE *file = fopen("/proc/self/statm", "r");
  EXPECT(fscanf(file, "%ld", &pages) == 1);
  fclose(file);
  return pages * (getpagesize() / 1024);
}

/* Each level checks that no deeper one has been given its memory. */
NOINLINE static void nest(long depth, void (*innermost)(void)) {
  long own[3] = {depth, depth, depth};
  unknown(own);
  depth ? nest(depth - 1, innermost) : innermost();
  EXPECT(own[0] == depth && own[2] == depth);
}
static void nothing(void) {}
static void jump(void) { longjmp(back, 1); }

REPORTS(under_a_new_frame, FOUND) { dangle(); }

NOINLINE static void use_the_last_one(void) {
  char own[24];
  if (kept)
    read_at(kept, 0);
  kept = own;
}
REPORTS(in_the_next_call_of_its_function, "stack-use-after-return.*'own'") {
  use_the_last_one();
  use_the_last_one();
}

NOINLINE static void leave_rare(void) {
  if (__builtin_expect(number(1), 0)) {
    char left[5000];
    kept = left + 4000;
  }
  unknown(malloc(1));
}
REPORTS(from_a_scope_that_is_seldom_entered, FOUND) {
  leave_rare();
  use_under_new_frame();
}

REPORTS(overflow_is_still_found, STACK ".*'text'") {
  char text[24];
  write_at(text, 24);
}

REPORTS(after_deep_recursion, FOUND) {
  nest(20000, nothing);
  dangle();
}

REPORTS(after_longjmp_from_deep_recursion, FOUND) {
  if (!setjmp(back))
    nest(20000, jump);
  dangle();
}

REPORTS(after_many_longjmps, FOUND) {
  long outer[3] = {7, 7, 7};
  unknown(outer);
  long before = mapped_kib();
  for (volatile int i = 0; i < 50000; i++)
    if (!setjmp(back))
      nest(i % 7, jump);
  EXPECT(outer[1] == 7 && mapped_kib() - before < 4096);
  dangle();
}

void __asan_suppress_fake_stack(void), __asan_unsuppress_fake_stack(void);

NOINLINE static int does_a_local_move(void) {
  char local[8];
  return labs((char *)__builtin_frame_address(0) - (char *)unknown(local)) > 4096;
}

REPORTS(after_a_time_without_it, FOUND) {
  EXPECT(does_a_local_move());
  __asan_suppress_fake_stack();
  __asan_suppress_fake_stack();
  __asan_unsuppress_fake_stack();
  EXPECT(!does_a_local_move());
  __asan_unsuppress_fake_stack();
  dangle();
}

static void on_timer(int signal) { nest(20, nothing); }
REPORTS(after_signals_at_any_moment, FOUND) {
  signal(SIGALRM, on_timer);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
  for (int i = 0; i < 200; i++)
    nest(1100, nothing);
  signal(SIGALRM, SIG_IGN);
  dangle();
}

static void in_thread(void *(*routine)(void *)) {
  pthread_t thread;
  EXPECT(pthread_create(&thread, NULL, routine, NULL) == 0 && pthread_join(thread, NULL) == 0);
}
static void exit_thread(void) { pthread_exit(NULL); }
static void *exit_from_depth(void *unused) {
  nest(300, exit_thread);
  return NULL;
}
static void *leave_by_exit(void *unused) {
  char left[24];
  kept = left;
  pthread_exit(NULL);
}
REPORTS(after_its_thread_has_ended, FOUND) {
  in_thread(exit_from_depth);
  long before = mapped_kib();
  for (int i = 0; i < 100; i++)
    in_thread(exit_from_depth);
  EXPECT(mapped_kib() - before < 4096);
  in_thread(leave_by_exit);
  use_under_new_frame();
}

static pthread_barrier_t barrier;
static void *nest_between_barriers(void *unused) {
  pthread_barrier_wait(&barrier);
  nest(50, nothing);
  return NULL;
}
CLEAN(with_no_address_space_left) {
  pthread_t thread;
  pthread_barrier_init(&barrier, NULL, 2);
  pthread_create(&thread, NULL, nest_between_barriers, NULL);
  rlim_t limit = mapped_kib() * 1024;
  EXPECT(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0);
  pthread_barrier_wait(&barrier);
  pthread_join(thread, NULL);
}

enum { STACK_SIZE = 1 << 16, FIBERS = 40 };
static ucontext_t home, fibers[FIBERS];
static int running;

static void start(int which, void (*function)(void), void *stack) {
  getcontext(&fibers[which]);
  fibers[which].uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_SIZE};
  fibers[which].uc_link = &home;
  makecontext(&fibers[which], function, 0);
}
static void resume(int which) { swapcontext(&home, &fibers[running = which]); }
static void yield(void) { swapcontext(&fibers[running], &home); }
static void yield_from_depth(void) { nest(40, yield); }
static void *map_stack(void) {
  return mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static void *start_all(void *unused) {
  for (int i = 0; i < FIBERS; i++) {
    start(i, yield_from_depth, map_stack());
    resume(i);
  }
  return NULL;
}
static void *finish_all(void *unused) {
  nest(3000, nothing);
  for (int i = 0; i < FIBERS; i++)
    resume(i);
  return NULL;
}
REPORTS(waiting_fibers_keep_their_variables, FOUND) {
  start_all(NULL);
  finish_all(NULL);
  dangle();
}
CLEAN(fibers_outlive_the_thread_that_started_them) {
  in_thread(start_all);
  in_thread(finish_all);
}

REPORTS(after_many_abandoned_fibers, FOUND) {
  for (int i = 0; i < 300; i++) {
    void *stack = map_stack();
    start(0, yield_from_depth, stack);
    resume(0);
    munmap(stack, STACK_SIZE);
  }
  dangle();
}

#ifdef __x86_64__
/* Its chain of calls ends as properly as a thread's. */
void call_on_stack(void *top, void (*function)(void));
__asm__(".pushsection .text; call_on_stack: .cfi_startproc; .cfi_undefined rip\n"
        "push %rbx; mov %rsp, %rbx; mov %rdi, %rsp; call *%rsi; mov %rbx, %rsp; pop %rbx; ret\n"
        ".cfi_endproc; .popsection");

static void take_all_slots(void) { nest(1100, nothing); }

NOINLINE static void wait_below(void *top) {
  char own[24];
  kept = own;
  call_on_stack(top, take_all_slots);
  write_at(kept, 0);
}
static void *run_on_local_array(void *unused) {
  _Alignas(16) char stack[1 << 19];
  wait_below(stack + sizeof stack);
  return NULL;
}
CLEAN(frames_below_a_stack_in_a_local_array_live_on) {
  run_on_local_array(NULL);
  in_thread(run_on_local_array);
}
#endif

static void leave_annotated(void) {
  char left[24];
  const void *bottom;
  size_t size;
  kept = left;
  __sanitizer_finish_switch_fiber(NULL, &bottom, &size);
  EXPECT((uintptr_t)home.uc_link - (uintptr_t)bottom < size);
  __sanitizer_start_switch_fiber(NULL, bottom, size);
  setcontext(&home);
}
REPORTS(after_an_annotated_fiber_has_ended, FOUND) {
  char outer[24];
  void *stack = bytes(STACK_SIZE), *saved;
  const void *bottom;
  size_t size;
  start(0, leave_annotated, stack);
  home.uc_link = __builtin_frame_address(0);
  __sanitizer_start_switch_fiber(&saved, stack, STACK_SIZE);
  resume(0);
  __sanitizer_finish_switch_fiber(saved, &bottom, &size);
  EXPECT(bottom == stack && size == STACK_SIZE);
  use_whole(outer, sizeof outer);
  use_under_new_frame();
}

REPORTS(finishing_a_switch_that_never_started, "bad-fiber-switch.*no switch started") {
  __sanitizer_finish_switch_fiber(NULL, NULL, NULL);
}

static void abandon_fibers_in_place(void) {
  void *stacks[FIBERS];
  start_all(NULL);
  for (int i = 0; i < FIBERS; i++)
    stacks[i] = fibers[i].uc_stack.ss_sp;
  for (int i = 0; i < FIBERS; i++)
    munmap(stacks[i], STACK_SIZE);
}
REPORTS(no_return_ends_a_pause_in_collecting, FOUND) {
  abandon_fibers_in_place();
  __asan_handle_no_return();
  start(0, dangle, bytes(STACK_SIZE));
  resume(0);
}

/* Whether a conservative scan of the stack, from here up to `top`, comes upon the word. */
__attribute__((noinline, disable_sanitizer_instrumentation)) static int scan_finds(void *wanted,
                                                                                   void **top) {
  void *handle = __asan_get_current_fake_stack(), **bottom = __builtin_frame_address(0);
  EXPECT(handle);
  for (void **p = bottom; p < top; p++) {
    void *begin, *end, **place = __asan_addr_is_in_fake_stack(handle, *p, &begin, &end);
    for (void **q = begin; place > bottom && place < top && q < (void **)end; q++)
      if (*q == wanted)
        return 1;
  }
  return 0;
}
NOINLINE static void hold_and_scan(void **top) {
  void *roots[5] = {[4] = &barrier};
  unknown(roots);
  EXPECT(scan_finds(&barrier, top) && !scan_finds(&home, top));
}
CLEAN(collector_finds_variables) {
  hold_and_scan(__builtin_frame_address(0));
  leave();
  void *handle = __asan_get_current_fake_stack();
  void *const others[] = {kept, NULL, handle, bytes(1), &home, (void *)-1};
  for (size_t i = 0; i < sizeof others / sizeof *others; i++)
    EXPECT(!__asan_addr_is_in_fake_stack(handle, others[i], NULL, NULL));
}

NOINLINE static void allocate_into(void **place) { *place = malloc(4321); }
NOINLINE static void hold_object(int exits) {
  void *only;
  allocate_into(unknown(&only));
  volatile char wipe[number(8192)];
  for (size_t i = 0; i < sizeof wipe; i++)
    wipe[i] = 0;
  if (exits)
    exit(0);
}
CLEAN(only_pointer_is_on_the_fake_stack_at_exit) { hold_object(1); }
CLEAN(only_pointer_was_on_the_fake_stack) { hold_object(0); }

static void *volatile landmark;

NOINLINE static int is_at_first_depth(void) {
  int unused, *here = &unused;
  if (!landmark)
    landmark = here;
  return landmark == here;
}

NOINLINE static long depth_below_first(void) {
  char here;
  if (!landmark)
    landmark = &here;
  return (char *)landmark - &here;
}

CLEAN(a_compared_address_is_a_place_on_the_stack) {
  EXPECT(is_at_first_depth());
  EXPECT(is_at_first_depth());
}

CLEAN(a_subtracted_address_is_a_place_on_the_stack) {
  EXPECT(depth_below_first() == 0);
  EXPECT(depth_below_first() == 0);
}

REPORTS(a_landmark_still_dies, "stack-use-after-return") {
  is_at_first_depth();
  number(*(volatile int *)landmark);
}
