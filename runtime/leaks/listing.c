/* Prints groups of leaks, in LeakSanitizer's words if the program was built for it. */
#include "leaks/listing.h"

#include "os/options.h"
#include "os/text.h"
#include "report/frames.h"

#include <unistd.h>

static void print_group(const struct group *group, size_t resolution) {
  const struct history_stack *stack = group->allocated.stack;
  text_print("%s leak of %zu byte(s) in %zu object(s)", group->indirect ? "Indirect" : "Direct",
             group->bytes, group->count);
  if (options()->as_lsan && stack) {
    text_print(" allocated from:\n");
  } else {
    text_print(", %sat %p\n", group->count > 1 ? "one " : "", (void *)group->example);
    if (stack)
      text_print("allocated by thread %zu here:\n", (size_t)group->allocated.thread);
  }
  if (stack)
    frames_print_innermost(stack, resolution ?: SIZE_MAX);
  if (!group->objects)
    return;
  text_print("Objects leaked above:\n");
  for (const struct grouped_object *object = group->objects; object; object = object->next)
    text_print("%p (%zu bytes)\n", (void *)object->base, object->size);
  text_print("\n");
}

/* Direct leaks come first, since mending them mends the rest. */
void listing_print(struct groups *groups) {
  bool as_lsan = options()->as_lsan;
  text_print("==%d==ERROR: %s: detected memory leaks\n\n", (int)getpid(),
             as_lsan ? "LeakSanitizer" : "Palloc");
  size_t shown = smaller(options()->max_leaks ?: SIZE_MAX, groups->member_count);
  size_t hidden = groups->member_count - shown;
  if (hidden && as_lsan)
    text_print("The %zu top leak(s):\n", shown);
  for (size_t i = 0; i < shown; i++)
    print_group(groups_take_next(groups), groups->resolution);
  if (hidden && as_lsan)
    text_print("Omitting %zu more leak(s).\n", hidden);
  else if (hidden)
    text_print("%zu more group(s) of leaks are not shown\n", hidden);
  if (!options()->record_stacks)
    text_print("To see where they were allocated, add record_stacks=1 to PALLOC_OPTIONS\n");
}
