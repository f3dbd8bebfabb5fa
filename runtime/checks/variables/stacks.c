/* Finds the extent of the stack that the caller runs on. */
#include "checks/variables/stacks.h"

#include "checks/variables/unwinding.h"
#include "os/memory.h"
#include "os/sandbox.h"
#include "os/stack.h"

#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>

/* Linux keeps other mappings at least this far below the main stack's top, whatever its limit. */
#define MAIN_STACK_GAP (128 * MIB)

OS_THREAD_LOCAL struct stack_range palloc_fiber_stack;

static OS_THREAD_LOCAL struct stack_range known; /* thread_stack's answer */

/* libc would read /proc for this one. */
static struct stack_range find_main_stack(void) {
  struct rlimit limit = {MAIN_STACK_GAP, 0};
  os_syscall(SYS_prlimit64, 0, RLIMIT_STACK, NULL, &limit);
  size_t size = limit.rlim_cur < MAIN_STACK_GAP ? limit.rlim_cur : MAIN_STACK_GAP;
  return (struct stack_range){os_main_stack_top() - size, os_main_stack_top()};
}

static struct stack_range ask_libc_for_stack(void) {
  pthread_attr_t attributes;
  void *low = NULL;
  size_t size = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &low, &size);
    pthread_attr_destroy(&attributes);
  }
  return (struct stack_range){(uintptr_t)low, (uintptr_t)low + size};
}

struct stack_range thread_stack(void) {
  if (!known.high && os_begin_optional_calls()) {
    known = os_stack_top() == os_main_stack_top() ? find_main_stack() : ask_libc_for_stack();
    os_end_optional_calls();
  }
  return known;
}

static bool may_be_on_signal_stack(void) {
  stack_t signal_stack = {0};
  return os_optional_syscall(SYS_sigaltstack, NULL, &signal_stack) != 0 ||
         signal_stack.ss_flags & SS_ONSTACK;
}

bool may_be_on_present_stack(uintptr_t address) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (stack_holds(palloc_fiber_stack, here))
    return stack_holds(palloc_fiber_stack, address);
  uintptr_t top = os_stack_top_above(here);
  return top && (known.high ? stack_holds(known, address) : top - address <= MAIN_STACK_GAP);
}

struct stack_range present_stack(void) {
  const struct stack_range unknown = {0, 0};
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (stack_holds(palloc_fiber_stack, here))
    return may_be_on_signal_stack() ? unknown : palloc_fiber_stack;
  /* The unwinder may fault at the top of a fiber's stack, so it comes second. */
  if (!os_stack_top_above(here) || !unwinds_to_thread_start())
    return unknown;
  return stack_holds(thread_stack(), here) ? known : unknown;
}
