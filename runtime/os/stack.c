/* glibc puts a thread's control block at the top of its stack. How far down the stack reaches is
 * learnt as the thread goes there. */
#include "os/stack.h"

#include "os/memory.h"
#include "os/thread.h"

/* A stack pointer that is further than this below the top is taken for another stack's. */
#define MAX_DEPTH (64 * MIB)

extern void *main_stack_end __asm__("__libc_stack_end") __attribute__((visibility("default")));

static OS_THREAD_LOCAL struct {
  uintptr_t top;
  uintptr_t low;   /* all from here to the top can be read */
  uintptr_t floor; /* the stack does not reach below this */
} own;

uintptr_t os_main_stack_top(void) { return align_up((uintptr_t)main_stack_end, os_page_size()); }

uintptr_t os_stack_top(void) {
  if (!own.top) {
    uintptr_t sp = (uintptr_t)__builtin_frame_address(0);
    uintptr_t block = align_up((uintptr_t)pthread_self() + 1, os_page_size());
    uintptr_t main_top = os_main_stack_top();
    bool is_main = main_top - sp < MAX_DEPTH && main_top - sp < block - sp;
    own.low = is_main ? main_top : block;
    own.floor = own.low - MAX_DEPTH < own.low ? own.low - MAX_DEPTH : 0;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    own.top = own.low;
  }
  return own.top;
}

/* Later the main thread may be on a fiber's stack. */
__attribute__((constructor(101))) static void find_main_stack(void) { os_stack_top(); }

static __attribute__((noinline)) uintptr_t explore_down_to(uintptr_t sp) {
  if (sp >= os_stack_top() || sp < own.floor)
    return 0;
  uintptr_t low = align_down(sp, os_page_size());
  for (uintptr_t page = low; page < own.low; page += os_page_size()) {
    if (!os_is_readable(page)) {
      own.floor = page + os_page_size();
      return 0;
    }
  }
  own.low = low;
  return own.top;
}

uintptr_t os_stack_top_above(uintptr_t sp) {
  return own.low <= sp && sp < own.top ? own.top : explore_down_to(sp);
}

size_t os_stack_size_for(const pthread_attr_t *attributes) {
  size_t size = 0;
  pthread_attr_t defaults;
  if (attributes) {
    pthread_attr_getstacksize(attributes, &size);
  } else if (pthread_attr_init(&defaults) == 0) {
    pthread_attr_getstacksize(&defaults, &size);
    pthread_attr_destroy(&defaults);
  }
  return size;
}
