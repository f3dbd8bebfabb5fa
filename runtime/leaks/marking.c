/* Conservative marking: any word that points into an object keeps it. */
#include "leaks/marking.h"

#include "heap/heap.h"
#include "leaks/pages.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/text.h"
#include "report/session.h"

#include <string.h>

/* A pointer this far before an object keeps it too, as the base of a 1-based array does. */
enum { SLACK_BEFORE = 8 };

static struct marked_object *place_for(const struct marking *marking, uintptr_t base) {
  size_t index = (size_t)((base * GOLDEN_RATIO) >> 24) % marking->capacity;
  while (marking->objects[index].base && marking->objects[index].base != base)
    index = index + 1 == marking->capacity ? 0 : index + 1;
  return &marking->objects[index];
}

static bool count_object(void *base, size_t size, void *count) {
  (void)base;
  (void)size;
  ++*(size_t *)count;
  return true;
}

size_t marking_count_objects(void) {
  size_t count = 0;
  heap_walk(count_object, &count);
  return count;
}

static bool enter_object(void *pointer, size_t size, void *context) {
  struct marking *marking = context;
  uintptr_t base = (uintptr_t)pointer;
  size = size == HEAP_SIZE_UNKNOWN ? 0 : size;
  *place_for(marking, base) = (struct marked_object){.base = base, .size = size};
  marking->lowest = smaller(marking->lowest, base - SLACK_BEFORE);
  marking->highest = larger(marking->highest, base + size);
  return true;
}

static size_t table_size(const struct marking *marking) {
  return align_up(marking->capacity * (sizeof *marking->objects + sizeof(void *)), os_page_size());
}

void marking_end(struct marking *marking) {
  if (marking->objects)
    os_unmap(marking->objects, table_size(marking));
  views_end(&marking->views);
}

bool marking_start(struct marking *marking) {
  size_t count = marking_count_objects();
  *marking = (struct marking){.capacity = count + count / 2 + 1, .lowest = UINTPTR_MAX};
  marking->objects = os_map(table_size(marking));
  if (!marking->objects)
    return false;
  marking->to_scan = (struct marked_object **)(marking->objects + marking->capacity);
  heap_walk(enter_object, marking);
  if (!views_start(&marking->views))
    return false;
  if (marking->views.count) {
    const struct view *views = marking->views.entries;
    marking->lowest = smaller(marking->lowest, views[0].low);
    marking->highest = larger(marking->highest, views[marking->views.count - 1].reach);
  }
  return true;
}

static struct marked_object *object_at(const struct marking *marking, uintptr_t address) {
  struct heap_object found = heap_describe(address);
  if (found.state != HEAP_OBJECT_LIVE)
    return NULL;
  struct marked_object *object = place_for(marking, found.base);
  return object->base && address - object->base <= object->size ? object : NULL;
}

struct scan {
  struct marking *marking;
  uintptr_t next; /* the word being read, should it fault */
  uintptr_t end;
  const struct marked_object *source; /* the leak being scanned, or NULL */
};

/* Only the checks' runtime has it. */
__attribute__((weak, visibility("hidden"))) bool is_poisoned_in_heap(uintptr_t p);

/* What a container has dropped is still in its spare capacity, but the program cannot reach it. */
static bool is_out_of_use(uintptr_t place) {
  return is_poisoned_in_heap && !options()->use_poisoned && is_poisoned_in_heap(place);
}

static void reach(const struct scan *scan, struct marked_object *object) {
  if (!object || object->reach != REACHED_BY_NOTHING || object == scan->source ||
      is_out_of_use(scan->next))
    return;
  if (options()->log_pointers && scan->next)
    text_print("Palloc: the word at %p%s keeps the %zu-byte object at %p\n", (void *)scan->next,
               scan->source ? ", in a leak," : "", (size_t)object->size, (void *)object->base);
  if (scan->source) {
    object->reach = REACHED_BY_LEAK;
  } else {
    object->reach = REACHED_BY_PROGRAM;
    scan->marking->to_scan[scan->marking->waiting++] = object;
  }
}

static void reach_viewed(uintptr_t base, const void *context) {
  const struct scan *scan = context;
  reach(scan, object_at(scan->marking, base));
}

static void follow(const struct scan *scan, uintptr_t word) {
  struct marking *marking = scan->marking;
  if (word < marking->lowest || word > marking->highest)
    return;
  reach(scan, object_at(marking, word) ?: object_at(marking, word + SLACK_BEFORE));
  if (marking->views.count)
    views_visit(&marking->views, word, reach_viewed, scan);
}

static size_t step_between_words(void) { return options()->use_unaligned ? 1 : sizeof(uintptr_t); }

static void scan_words(void *context) {
  struct scan *scan = context;
  size_t step = step_between_words();
  for (scan->next = align_up(scan->next, step); scan->next + sizeof(uintptr_t) <= scan->end;
       scan->next += step) {
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    uintptr_t word;
    memcpy(&word, (const void *)scan->next, sizeof word);
    follow(scan, word);
  }
}

/* The program may have protected part of an object, or mapped a file past its end. */
static void scan_range(uintptr_t start, uintptr_t end, void *context) {
  struct scan *scan = context;
  scan->next = start;
  scan->end = end;
  while (!session_try(scan_words, scan))
    scan->next = align_up(scan->next + 1, os_page_size());
}

/* An object that has whole pages may be sparse, or be filled by a pager. */
static void scan_object(struct marking *marking, const struct marked_object *object,
                        const struct marked_object *source) {
  struct scan scan = {.marking = marking, .source = source};
  uintptr_t start = object->base, end = start + object->size;
  if (align_up(start, os_page_size()) + os_page_size() <= end)
    pages_visit(start, end, PAGES_TOUCHED, scan_range, &scan);
  else
    scan_range(start, end, &scan);
}

void marking_scan(uintptr_t start, uintptr_t end, void *marking) {
  scan_range(start, end, &(struct scan){.marking = marking});
}

void marking_keep(struct marking *marking, uintptr_t pointer) {
  follow(&(struct scan){.marking = marking}, pointer);
}

void marking_spread(struct marking *marking) {
  while (marking->waiting) {
    const struct marked_object *object = marking->to_scan[--marking->waiting];
    scan_object(marking, object, NULL);
  }
}

void marking_classify_leaks(struct marking *marking) {
  for (size_t i = 0; i < marking->capacity; i++) {
    const struct marked_object *object = &marking->objects[i];
    if (marked_is_leak(object))
      scan_object(marking, object, object);
  }
}
