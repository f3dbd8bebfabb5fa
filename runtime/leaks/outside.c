/* Scans every mapping. That covers globals, stacks, thread-local storage, pthread keys,
 * the loader's private memory and the program's own arenas, with no knowledge of their layout. */
#include "leaks/outside.h"

#include "heap/heap.h"
#include "leaks/excuses.h"
#include "leaks/pages.h"
#include "leaks/stretches.h"
#include "os/ledger.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/text.h"
#include "report/mappings.h"
#include "report/session.h"
#include "stacks/registry.h"

#include <string.h>

/* The unit of the ledger, and of the session's stack. */
enum { PIECE_SIZE = 4096 };

struct search {
  struct marking *marking;
  const struct paused_thread *threads;
  bool no_others;
  uintptr_t guard_end;           /* of the latest inaccessible mapping or guard page */
  const struct mapping *mapping; /* the one being visited */
};

static bool starts_with(const char *text, const char *prefix) {
  return !strncmp(text, prefix, strlen(prefix));
}

static bool is_shared_memory(const char *name) {
  static const char *const prefixes[] = {"/dev/zero", "/dev/shm/", "/memfd:", "/SYSV",
                                         "[anon_shmem:"};
  for (size_t i = 0; i < COUNT_OF(prefixes); i++)
    if (starts_with(name, prefixes[i]))
      return true;
  return false;
}

/* Reading a device's memory may have effects. */
static bool may_hold_pointers(const struct mapping *mapping) {
  const char *name = mapping->name;
  bool is_device = starts_with(name, "/dev/") && !is_shared_memory(name);
  return mapping->readable && (mapping->writable || !mapping->executable) && !is_device &&
         !starts_with(name, "[v") && !os_is_in_reserved_table(mapping->start);
}

static void scan_programs_pieces(uintptr_t start, uintptr_t end, void *marking) {
  while (start < end) {
    uintptr_t next = start;
    while (next < end && !ledger_has(next) && !session_stack_has(next))
      next = align_up(next + 1, PIECE_SIZE);
    if (next > start)
      marking_scan(start, smaller(next, end), marking);
    start = align_up(next + 1, PIECE_SIZE);
  }
}

static void scan_roots(const struct search *search, uintptr_t start, uintptr_t end,
                       enum root_kind kind) {
  enum page_choice choice = PAGES_WRITTEN;
  if (search->mapping->shared)
    choice = is_shared_memory(search->mapping->name) ? PAGES_RESIDENT : PAGES_TOUCHED;
  for (uintptr_t next; start < end; start = next) {
    next = end;
    if (roots_include(start, &next, kind))
      pages_visit(start, next, choice, scan_programs_pieces, search->marking);
  }
}

/* A root region counts wherever it lies, in the heap too. */
static void scan_region(uintptr_t start, uintptr_t end, void *context) {
  const struct search *search = context;
  const struct mapping *mapping = search->mapping;
  start = larger(start, mapping->start);
  end = smaller(end, mapping->end);
  if (start < end)
    pages_visit(start, end, mapping->shared ? PAGES_ALL : PAGES_WRITTEN, marking_scan,
                search->marking);
}

static bool visit_mapping(const struct mapping *mapping, void *context) {
  struct search *search = context;
  search->mapping = mapping;
  if (!mapping->readable)
    search->guard_end = mapping->end;
  if (!may_hold_pointers(mapping))
    return true;
  bool is_file = mapping->name[0] == '/';
  for (uintptr_t start = mapping->start; start < mapping->end;) {
    uintptr_t end = is_file ? mapping->end : pages_find_guard(start, mapping->end);
    struct stretch stretch = {start, end, start == search->guard_end && mapping->writable, is_file};
    if (start < end) {
      struct stack_part part = stretch_find_stack(stretch, search->threads, search->no_others);
      scan_roots(search, part.start, smaller(part.end, end), part.kind);
      scan_roots(search, part.rest, end, ROOT_MAPPING);
    }
    if (end == mapping->end)
      break;
    start = search->guard_end = end + os_page_size();
  }
  if (options()->use_root_regions)
    excuses_visit_regions(scan_region, search);
  return true;
}

/* A thread may stand on a stack that came from malloc, or on the runtime's signal stack. */
static void scan_thread(struct marking *marking, const struct paused_thread *thread) {
  uintptr_t sp = thread->stack_pointer, end = sp;
  if (options()->log_threads)
    text_print("Palloc: thread %d has its stack pointer at %p and its control block at %p\n",
               thread->id, (void *)sp, (void *)thread->self);
  if (options()->use_registers)
    marking_scan(thread->registers, thread->registers_end, marking);
  if (!options()->use_stacks)
    return;
  marking_keep(marking, sp + RED_ZONE_SIZE);
  marking_keep(marking, sp);
  if (heap_describe(sp + RED_ZONE_SIZE).state == HEAP_OBJECT_LIVE)
    return;
  while (end - sp < SIGNAL_STACK_SIZE && ledger_has(end))
    end = align_up(end + 1, PIECE_SIZE);
  pages_visit(sp, end, PAGES_WRITTEN, marking_scan, marking);
}

static void scan_fake_stack(struct stack *stack, void *marking) {
  palloc_visit_fake_stack(stack, marking_scan, marking);
}

static void keep_if_starting(struct stack *thread, void *marking) {
  if (!thread->top)
    marking_keep(marking, (uintptr_t)thread->argument);
}

bool outside_mark(struct marking *marking, const struct paused_thread *threads, bool no_others) {
  struct search search = {.marking = marking, .threads = threads, .no_others = no_others};
  if (!mappings_walk(visit_mapping, &search))
    return false;
  if (options()->use_stacks)
    stacks_visit(STACK_FAKE, scan_fake_stack, marking);
  stacks_visit(STACK_OF_THREAD, keep_if_starting, marking);
  for (const struct paused_thread *thread = threads; thread; thread = thread->next)
    scan_thread(marking, thread);
  return true;
}
