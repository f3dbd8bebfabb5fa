/* glibc puts a thread's control block at the top of its stack. How far down the stack reaches is
 * learnt as the thread goes there, since libc's answer allocates and locks. */
#include "stacks/extent.h"

#include "os/loaded.h"
#include "os/memory.h"
#include "os/sandbox.h"
#include "stacks/unwinding.h"

#include <gnu/libc-version.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>

/* Linux keeps other mappings at least this far below the main stack's top, whatever its limit. A
 * stack pointer that is further below any top is taken for another stack's. */
#define MAX_DEPTH (128 * MIB)

/* The frame of _start is no larger than this, and those between it and main's are. */
#define START_FRAME_SIZE 64

extern void *main_stack_end __asm__("__libc_stack_end") __attribute__((visibility("default")));

OS_THREAD_LOCAL struct stack_range palloc_fiber_stack;

static OS_THREAD_LOCAL struct {
  uintptr_t top;
  uintptr_t readable;       /* all from here to the top can be read */
  uintptr_t floor;          /* the stack does not reach below this */
  uintptr_t base;           /* from set_thread_base, or 0 */
  struct stack_range whole; /* once thread_stack has been asked */
} own;

uintptr_t main_stack_top(void) { return align_up((uintptr_t)main_stack_end, os_page_size()); }

uintptr_t stack_top_of(uintptr_t self, uintptr_t sp) {
  uintptr_t block = align_up(self + 1, os_page_size()), main_top = main_stack_top();
  return main_top - sp < MAX_DEPTH && main_top - sp < block - sp ? main_top : block;
}

uintptr_t thread_stack_top(void) {
  if (!own.top) {
    own.readable = stack_top_of((uintptr_t)pthread_self(), (uintptr_t)__builtin_frame_address(0));
    own.floor = own.readable > MAX_DEPTH ? own.readable - MAX_DEPTH : 0;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    own.top = own.readable;
  }
  return own.top;
}

/* Later the main thread may be on a fiber's stack. */
__attribute__((constructor(101))) static void find_main_stack(void) { thread_stack_top(); }

static NOINLINE uintptr_t explore_down_to(uintptr_t sp) {
  if (sp >= thread_stack_top() || sp < own.floor)
    return 0;
  uintptr_t low = align_down(sp, os_page_size());
  for (uintptr_t page = low; page < own.readable; page += os_page_size()) {
    if (!os_is_readable(page)) {
      own.floor = page + os_page_size();
      return 0;
    }
  }
  own.readable = low;
  return own.top;
}

uintptr_t thread_stack_top_above(uintptr_t sp) {
  return own.readable <= sp && sp < own.top ? own.top : explore_down_to(sp);
}

struct stack_range thread_stack(void) {
  if (own.whole.high || !os_begin_optional_calls())
    return own.whole;
  pthread_attr_t attributes;
  if (thread_stack_top() == main_stack_top()) { /* for which libc would read /proc */
    uint64_t limits[2] = {MAX_DEPTH, 0};
    os_syscall(SYS_prlimit64, 0, RLIMIT_STACK, NULL, limits);
    size_t size = limits[0] < MAX_DEPTH ? (size_t)limits[0] : MAX_DEPTH;
    own.whole = (struct stack_range){own.top - size, own.top};
  } else if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    void *low = NULL;
    size_t size = 0;
    pthread_attr_getstack(&attributes, &low, &size);
    pthread_attr_destroy(&attributes);
    own.whole = (struct stack_range){(uintptr_t)low, (uintptr_t)low + size};
  }
  os_end_optional_calls();
  return own.whole;
}

bool may_be_on_present_stack(uintptr_t address) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (stack_holds(palloc_fiber_stack, here))
    return stack_holds(palloc_fiber_stack, address);
  uintptr_t top = thread_stack_top_above(here);
  return top && (own.whole.high ? stack_holds(own.whole, address) : top - address <= MAX_DEPTH);
}

static bool may_be_on_signal_stack(void) {
  stack_t signal_stack = {0};
  return os_optional_syscall(SYS_sigaltstack, NULL, &signal_stack) != 0 ||
         signal_stack.ss_flags & SS_ONSTACK;
}

void set_thread_base(uintptr_t base) { own.base = base; }

/* The outermost frames that the unwinder finds. */
struct outermost {
  uintptr_t sp, pc, callee_pc;
};

static bool is_interrupted(const struct stack_frame *frame, void *context) {
  struct outermost *last = context;
  if (frame->pc)
    *last = (struct outermost){frame->sp, frame->pc, last->pc};
  return frame->was_interrupted;
}

/* That a chain of calls ends properly proves nothing, since a fiber's may too. */
static bool is_start_of_thread(struct outermost last) {
  if (own.top == main_stack_top())
    return last.sp >= (uintptr_t)main_stack_end - START_FRAME_SIZE;
  if (own.base)
    return last.sp >= own.base;
  /* libc starts a thread with two frames of its own, and a fiber with one. */
  struct loaded libc = loaded_at((uintptr_t)gnu_get_libc_version());
  return *libc.path && loaded_holds(&libc, last.pc) && loaded_holds(&libc, last.callee_pc);
}

struct stack_range present_stack(void) {
  const struct stack_range unknown = {0, 0};
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (stack_holds(palloc_fiber_stack, here))
    return may_be_on_signal_stack() ? unknown : palloc_fiber_stack;
  /* The unwinder may fault at the top of a fiber's stack, so it comes second. */
  struct stack_frame frame;
  struct outermost last = {0, 0, 0};
  if (!thread_stack_top_above(here) || find_frame(is_interrupted, &last, SIZE_MAX, &frame) ||
      !is_start_of_thread(last))
    return unknown;
  return stack_holds(thread_stack(), here) ? own.whole : unknown;
}
