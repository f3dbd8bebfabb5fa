/* Judges two pointers that the program orders or subtracts: they must be into one live object. */
#include "checks/slow_path/check.h"
#include "objects/fate.h"
#include "os/options.h"
#include "os/text.h"
#include "report/frames.h"
#include "report/outline.h"
#include "report/trace.h"

#include <unistd.h>

enum { SITE_FRAMES = 2 };

static const char invalid_pair[] = "invalid-pointer-pair";

struct pair {
  uintptr_t pointers[2];
  bool is_known[2];
  struct report_object objects[2];
  uintptr_t pc;
};

static bool spans_both(const struct object *object, uintptr_t low, uintptr_t high) {
  return object_is_live(object) && object_spans(object, low) && object_spans(object, high);
}

/* The variables of a stack in the heap also lie in that heap object. */
static bool are_in_one_slot(uintptr_t low, uintptr_t high) {
  struct heap_object stack = heap_describe(low);
  return stack.state == HEAP_OBJECT_LIVE && stack.base <= low && high - stack.base <= stack.size;
}

static bool may_be_paired(uintptr_t low, uintptr_t high) {
  struct object lower = object_at(low);
  if (likely(spans_both(&lower, low, high)))
    return true;
  struct object upper = object_at(high);
  /* Nothing tells two objects apart in memory without bounds. A host's may end where ours starts.
   */
  if (lower.kind == OBJECT_UNKNOWN &&
      (upper.kind == OBJECT_UNKNOWN || (upper.kind == OBJECT_HOST && high == upper.base)))
    return true;
  if (lower.kind != upper.kind && are_in_one_slot(low, high))
    return true;
  /* A stale entry may hide the object that both are in. */
  return (object_is_in_table(&lower) && forget_if_stale(&lower)) ||
         (object_is_in_table(&upper) && forget_if_stale(&upper));
}

static void print_pair(const void *context) {
  const struct pair *pair = context;
  text_print("==%d==ERROR: %s: %s: %p %p\n", (int)getpid(), outline_tool(), invalid_pair,
             (void *)pair->pointers[0], (void *)pair->pointers[1]);
  frames_print_current(pair->pc);
  for (size_t i = 0; i < 2; i++)
    if (pair->is_known[i])
      report_print_position(pair->pointers[i], &pair->objects[i]);
    else
      text_print("%p is in no object that Palloc knows of\n", (void *)pair->pointers[i]);
  frames_print_summary(invalid_pair);
}

/* A comparison is often a function of its own, so its caller counts towards the site. */
static COLD void report_pair(uintptr_t first, uintptr_t second, uintptr_t pc) {
  struct pair pair = {.pointers = {first, second}, .pc = pc};
  for (size_t i = 0; i < 2; i++)
    pair.is_known[i] = describe_object_at(pair.pointers[i], &pair.objects[i]);
  uintptr_t pcs[SITE_FRAMES];
  uint64_t site = trace_capture_quickly(pc, &(struct trace){pcs, SITE_FRAMES, 0});
  report_in_own_form(&(struct report_form){invalid_pair, first, pc, site, print_pair, &pair});
}

void __palloc_check_pair(uintptr_t first, uintptr_t second) {
  unsigned level = options()->detect_invalid_pointer_pairs;
  if (!level || first == second || (level == 1 && (!first || !second)))
    return;
  KEEP_ERRNO;
  if (!may_be_paired(smaller(first, second), larger(first, second)))
    report_pair(first, second, CALLER);
}
