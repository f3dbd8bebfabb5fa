/* The functions of compiler-rt's interface that concern stacks: for fiber libraries, and for
 * conservative collectors. */
#include "objects/fake_stack.h"
#include "report/report.h"

static OS_THREAD_LOCAL struct {
  struct stack_range from, to;
  uintptr_t sp; /* on the stack that is being left */
  bool is_under_way;
  bool is_final; /* the fiber that is being left has ended */
} fiber_switch;

/* A program that always passes NULL does not mean by it that a fiber ends. Relaxed. */
static bool program_saves_stacks;

static void report_misplaced(const char *action, uintptr_t pc) {
  report_bad_call("bad-fiber-switch", action, fiber_switch.to.low, pc);
}

EXPORT_REPLACEABLE void __sanitizer_start_switch_fiber(void **fake_stack_save, const void *bottom,
                                                       size_t size) {
  if (fiber_switch.is_under_way)
    report_misplaced("__sanitizer_start_switch_fiber, while another switch is unfinished", CALLER);
  bool has_saved = load_relaxed(program_saves_stacks);
  if (fake_stack_save) {
    *fake_stack_save = own_fake_stack();
    if (!has_saved)
      store_relaxed(program_saves_stacks, true);
  }
  fiber_switch.from = palloc_fiber_stack.high ? palloc_fiber_stack : thread_stack();
  fiber_switch.to = (struct stack_range){(uintptr_t)bottom, (uintptr_t)bottom + size};
  fiber_switch.sp = (uintptr_t)__builtin_frame_address(0);
  fiber_switch.is_final = !fake_stack_save && has_saved;
  fiber_switch.is_under_way = true;
  adopt_stack(bottom, size, true);
}

/* All fibers of a thread share its fake stack, so there is none to restore. */
EXPORT_REPLACEABLE void __sanitizer_finish_switch_fiber(void *fake_stack_save,
                                                        const void **bottom_old, size_t *size_old) {
  (void)fake_stack_save;
  if (!fiber_switch.is_under_way) {
    report_misplaced("__sanitizer_finish_switch_fiber, with no switch started", CALLER);
    return;
  }
  struct stack_range from = fiber_switch.from;
  if (fiber_switch.is_final && stack_holds(from, fiber_switch.sp) &&
      !stack_holds(from, fiber_switch.to.low))
    fake_stack_end_frames((struct stack_range){fiber_switch.sp, from.high});
  if (bottom_old)
    *bottom_old = (const void *)from.low;
  if (size_old)
    *size_old = from.high - from.low;
  palloc_fiber_stack = fiber_switch.to;
  fiber_switch.is_under_way = false;
}

EXPORT_REPLACEABLE void *__asan_get_current_fake_stack(void) { return own_fake_stack(); }

EXPORT_REPLACEABLE void __asan_suppress_fake_stack(void) { fake_stack_suppress(); }
EXPORT_REPLACEABLE void __asan_unsuppress_fake_stack(void) { fake_stack_unsuppress(); }

/* A fiber that has moved between threads has variables in the fake stack of each, so any handle
 * stands for them all. */
EXPORT_REPLACEABLE void *__asan_addr_is_in_fake_stack(void *fake_stack, void *address, void **begin,
                                                      void **end) {
  uintptr_t p = (uintptr_t)address;
  uintptr_t base = align_down(p, fake_slot_size_at(p)) + PALLOC_GRANULE;
  /* The table ignores the top bits of an address. */
  bool is_address = p >> PALLOC_ZONE_SHIFT < PALLOC_ZONE_COUNT;
  const struct variable_leaf *leaf = fake_stack && is_address ? variable_leaf(base) : NULL;
  struct object variable = leaf ? object_in_table(leaf, base) : NO_OBJECT;
  if (variable.kind != OBJECT_FAKE_STACK || variable.end < base ||
      fake_slot_is_free(fake_slot_of(&variable)))
    return NULL;
  if (begin)
    *begin = (void *)base;
  if (end)
    *end = (void *)align_up(variable.end, sizeof(void *));
  return (void *)fake_slot_of(&variable)->anchor;
}

/* Abandoned frames need no cleaning up, but their slots are worth collecting. */
EXPORT_REPLACEABLE void __asan_handle_no_return(void) { fake_stack_expect_garbage(); }
