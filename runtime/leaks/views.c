/* An array of ranges that may overlap, searched by bisection. */
#include "leaks/views.h"

#include "heap/heap.h"
#include "os/memory.h"

#pragma weak any_view_was_made
#pragma weak find_views_of

struct gathering {
  struct view *entries; /* NULL while they are only counted */
  size_t count, capacity;
};

static bool gather(void *base, size_t size, void *context) {
  (void)size;
  struct gathering *gathering = context;
  struct view view = {.base = (uintptr_t)base};
  for (int above = 0; above < 2 && gathering->count < gathering->capacity; above++) {
    if (!find_views_of(view.base, above, &view.low, &view.high))
      continue;
    if (gathering->entries)
      gathering->entries[gathering->count] = view;
    gathering->count++;
  }
  return true;
}

/* Shell's sort, since qsort allocates. */
static void sort(struct view *entries, size_t count) {
  size_t gap = 1;
  while (gap < count / 3)
    gap = 3 * gap + 1;
  for (; gap; gap /= 3) {
    for (size_t i = gap; i < count; i++) {
      struct view moved = entries[i];
      size_t place = i;
      for (; place >= gap && entries[place - gap].low > moved.low; place -= gap)
        entries[place] = entries[place - gap];
      entries[place] = moved;
    }
  }
}

static size_t mapped_size(size_t count) {
  return align_up(count * sizeof(struct view), os_page_size());
}

bool views_start(struct views *views) {
  *views = (struct views){0};
  struct gathering counted = {.capacity = SIZE_MAX};
  if (any_view_was_made && any_view_was_made())
    heap_walk(gather, &counted);
  if (!counted.count)
    return true;
  struct view *entries = os_map(mapped_size(counted.count));
  if (!entries)
    return false;
  *views = (struct views){entries, counted.count};
  heap_walk(gather, &(struct gathering){entries, 0, counted.count});
  sort(entries, counted.count);
  for (size_t i = 0; i < counted.count; i++)
    entries[i].reach = larger(entries[i].high, i ? entries[i - 1].reach : 0);
  return true;
}

void views_end(struct views *views) {
  if (views->entries)
    os_unmap(views->entries, mapped_size(views->count));
}

void views_visit(const struct views *views, uintptr_t word,
                 void (*visit)(uintptr_t base, const void *context), const void *context) {
  size_t begun = 0; /* how many entries start at or below the word */
  for (size_t end = views->count; begun < end;) {
    size_t middle = begun + (end - begun) / 2;
    if (views->entries[middle].low <= word)
      begun = middle + 1;
    else
      end = middle;
  }
  for (; begun && views->entries[begun - 1].reach >= word; begun--)
    if (views->entries[begun - 1].high >= word)
      visit(views->entries[begun - 1].base, context);
}
