/* Prints what the heap holds, in sum and by where it was allocated. */
#include "heap/heap.h"
#include "leaks/groups.h"
#include "leaks/marking.h"
#include "os/text.h"
#include "report/frames.h"
#include "report/session.h"

enum { WHOLE = 100 };

struct limits {
  size_t percent;
  size_t group_count;
};

static bool add_object(void *base, size_t size, void *groups) {
  groups_add(groups, (uintptr_t)base, size == HEAP_SIZE_UNKNOWN ? 0 : size, false);
  return true;
}

static void gather(void *groups) {
  if (groups_start(groups, marking_count_objects()))
    heap_walk(add_object, groups);
}

static size_t percent_of(size_t part, size_t whole) {
  return whole ? (size_t)((uint64_t)part * WHOLE / whole) : WHOLE;
}

static void print_profile(void *context) {
  const struct limits *limits = context;
  struct groups groups = {0};
  heap_freeze();
  session_try(gather, &groups);
  heap_thaw();
  text_print("Live Heap Allocations: %zu bytes in %zu chunks; showing top %zu%% (at most %zu "
             "unique contexts)\n",
             groups.bytes, groups.count, limits->percent, limits->group_count);
  size_t shown = 0;
  for (size_t i = 0; i < limits->group_count && i < groups.member_count &&
                     percent_of(shown, groups.bytes) < limits->percent;
       i++) {
    const struct group *group = groups_take_next(&groups);
    text_print("%zu byte(s) (%zu%%) in %zu allocation(s)\n", group->bytes,
               percent_of(group->bytes, groups.bytes), group->count);
    if (group->allocated.stack)
      frames_print_recorded(group->allocated.stack);
    shown += group->bytes;
  }
  groups_end(&groups);
}

EXPORT_REPLACEABLE void __sanitizer_print_memory_profile(size_t percent, size_t group_count) {
  session_run(print_profile, &(struct limits){percent, group_count});
}

EXPORT_REPLACEABLE void __asan_print_accumulated_stats(void) {
  struct heap_usage usage = heap_usage();
  text_print("Stats: %zu bytes live, %zu free, %zu mapped; %zu in %zu huge object(s)\n",
             usage.live_bytes, usage.free_bytes, usage.mapped_bytes, usage.huge_bytes,
             usage.huge_count);
}
