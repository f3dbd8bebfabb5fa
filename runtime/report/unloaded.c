/* Compares the loader's list with the one from last time. The loader's lock guards all of this. */
#include "report/unloaded.h"

#include "os/loaded.h"
#include "os/options.h"
#include "os/sandbox.h"
#include "report/arena.h"
#include "report/events.h"
#include "report/mappings.h"

#include <string.h>

/* A program may reload a library for ever, and its stacks are recorded afresh each time. Beyond
 * these limits, frames go by what is loaded at the time of the report. */
enum { MAX_UNLOADED = 4095, MAX_RETIRED_EVENTS = 1 << 17 };

/* A file at one address. It has one record, however often it is loaded there. */
struct library {
  struct library *next; /* of the loaded ones, in the loader's order */
  struct library *older;
  const char *name; /* the loader's, which may be relative */
  const char *path;
  uintptr_t bias, start, end;
  uint32_t first_event; /* none before it has a frame in this loading */
  uint32_t number;      /* 0 until it has been unloaded */
  bool is_seen;
};

static struct library *loaded, *newest;
static struct library *unloaded[MAX_UNLOADED + 1]; /* each is set once, with release order */
static uint32_t unloaded_count, next_event;
static size_t retired_count;

static const char *copy_of(const char *text) {
  char *copy = arena_alloc(strlen(text) + 1);
  return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

static bool take_path(const struct mapping *mapping, void *context) {
  struct library *library = context;
  if (library->start >= mapping->end)
    return true;
  if (library->start >= mapping->start && mapping->name[0] == '/')
    library->path = copy_of(mapping->name) ?: library->path;
  return false;
}

static bool is_record_of(const struct library *library, const struct loaded *module) {
  return library->bias == module->bias && !strcmp(library->name, module->path);
}

static struct library *record_for(const struct loaded *module) {
  struct library *library = newest;
  while (library && !is_record_of(library, module))
    library = library->older;
  if (!library) {
    const char *name = copy_of(module->path);
    if (!name || !(library = arena_alloc(sizeof *library)))
      return NULL;
    *library = (struct library){.older = newest, .name = name, .path = name, .bias = module->bias};
    newest = library;
  }
  library->start = UINTPTR_MAX;
  library->end = 0;
  for (size_t i = 0; i < module->segment_count; i++) {
    const ElfW(Phdr) *segment = &module->segments[i];
    if (segment->p_type == PT_LOAD) {
      library->start = smaller(library->start, module->bias + segment->p_vaddr);
      library->end = larger(library->end, module->bias + segment->p_vaddr + segment->p_memsz);
    }
  }
  if (library->path[0] != '/' && !os_has_seen_filter()) /* That one is wrong after chdir. */
    mappings_walk(take_path, library);
  return library;
}

static bool see_module(const struct loaded *module, const void *context) {
  struct library ***cursor = (struct library ***)context;
  if (!module->path[0])
    return false;
  struct library **link = *cursor;
  while (*link && !is_record_of(*link, module))
    link = &(*link)->next;
  if (!*link) { /* Another thread may have reloaded one, and so changed the order. */
    for (link = &loaded; *link && !is_record_of(*link, module);)
      link = &(*link)->next;
  }
  if (!*link) {
    if (!(*link = record_for(module)))
      return false;
    (*link)->next = NULL;
    (*link)->first_event = next_event;
  }
  (*link)->is_seen = true;
  *cursor = &(*link)->next;
  return false;
}

static void number_frames_of(struct library *library) {
  if (retired_count >= MAX_RETIRED_EVENTS || (!library->number && unloaded_count == MAX_UNLOADED))
    return;
  if (!library->number) {
    library->number = ++unloaded_count;
    store_release(unloaded[library->number], library);
  }
  uintptr_t mark = (uintptr_t)((uint64_t)library->number << FRAME_ADDRESS_BITS);
  retired_count += events_retire(library->first_event, library->start, library->end, mark);
}

/* It has the form that loaded_find calls, which is how it gets the lock. */
static bool compare_lists(const struct loaded *first, const void *unused) {
  (void)first;
  (void)unused;
  struct library **link = &loaded;
  loaded_find(see_module, &link);
  for (link = &loaded; *link;) {
    struct library *library = *link;
    if (library->is_seen) {
      link = &library->next;
    } else {
      *link = library->next;
      /* libc unloads some unseen, and the frames there may by now be a successor's. */
      if (!loaded_at(library->start).segments)
        number_frames_of(library);
    }
    library->is_seen = false;
  }
  next_event = events_count() + 1;
  return true;
}

void unloaded_take_stock(void) {
  KEEP_ERRNO;
  if (sizeof(uintptr_t) == sizeof(uint64_t) &&
      (options()->record_stacks || options()->profile_signal))
    loaded_find(compare_lists, NULL);
}

struct module_place unloaded_locate(uintptr_t frame) {
  uint64_t number = (uint64_t)frame >> FRAME_ADDRESS_BITS;
  const struct library *library = number <= MAX_UNLOADED ? load_acquire(unloaded[number]) : NULL;
  uintptr_t address = frame_address(frame);
  if (!library || address < library->bias)
    return (struct module_place){0};
  return (struct module_place){library->path, address - library->bias, true};
}
