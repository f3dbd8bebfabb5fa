// The quick walk must give what the compiler's unwinder gives, through every kind of frame. So
// must the guess that takes its place when a path comes again.
// REQUIRES: palloc2, native
// RUN: %cc -O2 -fomit-frame-pointer -pthread %s %link_palloc2 -o %t.gcc
// RUN: %clang -O2 -fno-omit-frame-pointer -pthread %s %link_palloc2 -o %t.clang
// RUN: %cc -O0 -static -pthread %s %libdir/libpalloc2.a -o %t.static
// RUN: export PALLOC_OPTIONS=record_stacks=1:malloc_context_size=64
// RUN: %t.gcc && %t.clang && %t.static
// RUN: export PALLOC_OPTIONS=as_asan=1:detect_leaks=0:malloc_context_size=64
// RUN: %t.gcc own && %t.clang own many
#define _GNU_SOURCE
#include <alloca.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

size_t __asan_get_alloc_stack(void *p, void **trace, size_t size, int *thread);
size_t __asan_get_free_stack(void *p, void **trace, size_t size, int *thread);

#define NOINLINE __attribute__((noinline))
#define EXPECT(condition)                                                                          \
  ((condition) ? (void)0 : (void)(fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))
#define KEEP(p) __asm__ volatile("" : : "r"(p) : "memory")

enum { MAX_FRAMES = 64, FIBER_STACK = 1 << 20, GUARD = 64 << 10 };

struct stack {
  size_t depth;
  void *pcs[MAX_FRAMES];
};

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument) {
  struct stack *stack = argument;
  int interrupted;
  uintptr_t pc = _Unwind_GetIPInfo(context, &interrupted);
  if (pc)
    stack->pcs[stack->depth++] = (void *)(pc - !interrupted);
  return stack->depth < MAX_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

/* The first frames differ, since they are at different calls in compare. */
static void expect_same(size_t (*get)(void *, void **, size_t, int *), void *p,
                        const struct stack *expected) {
  struct stack recorded;
  int thread;
  recorded.depth = get(p, recorded.pcs, MAX_FRAMES, &thread);
  EXPECT(thread == gettid());
  EXPECT(recorded.depth == expected->depth);
  EXPECT(!memcmp(recorded.pcs + 1, expected->pcs + 1, (recorded.depth - 1) * sizeof(void *)));
}

NOINLINE static void compare(size_t size) {
  struct stack expected = {0};
  _Unwind_Backtrace(add_frame, &expected);
  void *volatile p = malloc(size);
  expect_same(__asan_get_alloc_stack, p, &expected);
  free(p);
  expect_same(__asan_get_free_stack, p, &expected);
}

static _Thread_local unsigned seed = 1, kinds, levels_left;
static void descend(void);

#define FRAME(name, declaration)                                                                   \
  NOINLINE static void name(void) {                                                                \
    declaration;                                                                                   \
    KEEP(room);                                                                                    \
    descend();                                                                                     \
    KEEP(room);                                                                                    \
  }
FRAME(small_frame, char room[8])
FRAME(frame_of_pages, char room[9000])
FRAME(varying_frame, char *room = alloca(seed % 500 + 1))
FRAME(large_frame, char room[70000])
FRAME(realigned_frame, _Alignas(128) char aligned[128]; KEEP(aligned); char room[seed % 9 + 1])

static int descend_to_compare(const void *a, const void *b) {
  descend();
  return a < b;
}
NOINLINE static void libc_frames(void) { qsort((char[2]){0}, 2, 1, descend_to_compare); }

static void descend_in_handler(int number) { descend(); }
NOINLINE static void signal_frame(void) { raise(SIGUSR1); }

/* The first four kinds have simple rules. */
NOINLINE static void descend(void) {
  static void (*const frames[])(void) = {small_frame, frame_of_pages,  varying_frame, libc_frames,
                                         large_frame, realigned_frame, signal_frame};
  if (levels_left--)
    frames[rand_r(&seed) % kinds]();
  else
    compare(rand_r(&seed) % 2 ? 24 : 20000);
  KEEP(frames);
}

static void try_paths(int kind_count) {
  kinds = kind_count;
  for (int i = 0; i < 400; i++) {
    seed = i % 200 + 1;
    levels_left = i % 25;
    descend();
  }
}

#ifdef __x86_64__
/* It leaves its caller's frame pointer in the register, so a walk along those passes the caller over.
 */
void call_without_record(void (*)(void));
__asm__(
    ".pushsection .text; call_without_record: .cfi_startproc; push %rax; .cfi_def_cfa_offset 16;"
    "call *%rdi; pop %rax; .cfi_def_cfa_offset 8; ret; .cfi_endproc; .popsection");

NOINLINE static void go_between(void (*function)(void)) {
  call_without_record(function);
  KEEP(function);
}

/* Without go_between's frame, the second stack is the first. */
static void try_lookalikes(void) {
  static void (*volatile ways[])(void (*)(void)) = {call_without_record, go_between};
  for (volatile int i = 0; i < 16; i++) {
    levels_left = 0;
    ways[i % 2](descend);
  }
}
#else
static void try_lookalikes(void) {}
#endif

static void *try_all_paths(void *unused) {
  try_lookalikes();
  try_paths(3);
  try_paths(4);
  try_paths(7);
  return unused;
}

/* Between two inaccessible areas. */
static char *map_stack(void) {
  char *area = mmap(NULL, FIBER_STACK + 2 * GUARD, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(!mprotect(area + GUARD, FIBER_STACK, PROT_READ | PROT_WRITE));
  return area + GUARD;
}

static void try_fiber(void) {
  static ucontext_t caller, fiber;
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = map_stack(), .ss_size = FIBER_STACK};
  fiber.uc_link = &caller;
  makecontext(&fiber, (void (*)(void))try_paths, 1, 4);
  EXPECT(!swapcontext(&caller, &fiber));
}

static void allocate_on_bare_stack(void) {
  void *trace[MAX_FRAMES], *volatile p = malloc(1);
  EXPECT(__asan_get_alloc_stack(p, trace, MAX_FRAMES, NULL) >= 2);
  EXPECT(trace[1] == (char *)__builtin_return_address(0) - 1);
}

/* This frame's rule, applied to the new stack, leads into the guard above it. */
NOINLINE static void try_switch_by_hand(void) {
  char room[2000], *top = map_stack() + FIBER_STACK;
  KEEP(room);
#ifdef __x86_64__
  void (*function)(void) = allocate_on_bare_stack;
  __asm__ volatile("xchg %0, %%rsp; call *%1; mov %0, %%rsp"
                   : "+b"(top), "+a"(function)
                   :
                   : "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "memory", "cc");
#endif
}

static void *compare_once(void *unused) {
  compare(24);
  return unused;
}

/* More than have a number of their own. */
static void try_many_threads(void) {
  for (int i = 0; i < 4200; i++) {
    pthread_t thread;
    EXPECT(!pthread_create(&thread, NULL, compare_once, NULL));
    pthread_join(thread, NULL);
  }
}

int main(int argc, char **argv) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = descend_in_handler, .sa_flags = SA_NODEFER},
            NULL);
  try_all_paths(NULL);
  if (argc > 2)
    try_many_threads();
  if (argc > 1) /* as_asan follows frame pointers past the start of a fiber, which has no rule. */
    return 0;
  try_fiber();
  try_switch_by_hand();
  pthread_t threads[3];
  for (int i = 0; i < 3; i++)
    EXPECT(!pthread_create(&threads[i], NULL, try_all_paths, NULL));
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], NULL);
  int status = 0;
  if (fork())
    wait(&status);
  else
    try_paths(4);
  return status != 0;
}
