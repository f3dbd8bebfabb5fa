/* Scans every mapping. That covers globals, stacks, thread-local storage, pthread keys,
 * the loader's private memory and the program's own arenas, with no knowledge of their layout. */
#include "leaks/outside.h"

#include "os/ledger.h"
#include "os/memory.h"
#include "os/syscall.h"
#include "report/mappings.h"
#include "report/session.h"
#include "stacks/registry.h"

#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

enum { PIECE_SIZE = 4096, PAGEMAP_BATCH = 512 };
#define PAGE_PRESENT_OR_SWAPPED (UINT64_C(3) << 62)
#define PAGE_OF_FILE (UINT64_C(1) << 61) /* in a private mapping: never written */

/* Lets us pass over pages that were never written, of which a sparse mapping can have billions. */
struct pagemap {
  int fd; /* negative if every page has to be read */
  uintptr_t first;
  size_t count;
  uint64_t entries[PAGEMAP_BATCH];
};

struct search {
  struct marking *marking;
  const struct paused_thread *threads;
  bool no_others;
  uintptr_t guard_end;           /* of the latest inaccessible mapping */
  const struct mapping *mapping; /* the one being visited */
  uintptr_t live_from;           /* below this, it holds only dead frames */
  struct pagemap pagemap;
};

static bool may_hold_data(struct pagemap *pagemap, uintptr_t address, bool shared) {
  uintptr_t page = address / os_page_size();
  if (pagemap->fd < 0)
    return true;
  if (page - pagemap->first >= pagemap->count) {
    ssize_t size = pread64(pagemap->fd, pagemap->entries, sizeof pagemap->entries,
                           (off64_t)page * (off64_t)sizeof(uint64_t));
    pagemap->first = page;
    pagemap->count = size > 0 ? (size_t)size / sizeof(uint64_t) : 0;
  }
  if (!pagemap->count)
    return true;
  uint64_t entry = pagemap->entries[page - pagemap->first];
  return entry & PAGE_PRESENT_OR_SWAPPED && (shared || !(entry & PAGE_OF_FILE));
}

/* Under an emulator the file may describe other addresses, so we try it on a page of our own. */
static void open_pagemap(struct pagemap *pagemap) {
  pagemap->fd = open64("/proc/thread-self/pagemap", O_RDONLY | O_CLOEXEC);
  if (pagemap->fd < 0)
    return;
  volatile char *probe = os_map(os_page_size());
  bool works = probe && !may_hold_data(pagemap, (uintptr_t)probe, false);
  if (works) {
    *probe = 1;
    pagemap->count = 0;
    works = may_hold_data(pagemap, (uintptr_t)probe, false);
  }
  if (probe)
    os_unmap((void *)probe, os_page_size());
  if (!works) {
    os_syscall(SYS_close, pagemap->fd);
    pagemap->fd = -1;
  }
}

static bool is_programs_piece(struct search *search, uintptr_t address) {
  return !ledger_has(address) && !session_stack_has(address) &&
         may_hold_data(&search->pagemap, address, search->mapping->shared);
}

static bool holds(const struct mapping *mapping, uintptr_t address) {
  return address >= mapping->start && address < mapping->end;
}

/* glibc keeps the stack of a finished thread for reuse. Of that, only the thread's control block
 * at the top is still in use. We know one by its two pointers to itself and the stack canary. */
static void find_control_block(void *context) {
#if defined(__x86_64__) || defined(__i386__)
  enum { SELF = 0, SELF_AGAIN = 2, CANARY = 5, ALIGNMENT = 64 };
  struct search *search = context;
  const uintptr_t *ours = (const uintptr_t *)pthread_self();
  for (uintptr_t piece = search->mapping->start; piece < search->mapping->end;
       piece += PIECE_SIZE) {
    if (!is_programs_piece(search, piece))
      continue;
    for (uintptr_t address = piece; address < piece + PIECE_SIZE; address += ALIGNMENT) {
      const uintptr_t *words = (const uintptr_t *)address;
      if (words[SELF] == address && words[SELF_AGAIN] == address && words[CANARY] == ours[CANARY]) {
        search->live_from = address;
        return;
      }
    }
  }
#else
  (void)context;
#endif
}

/* A thread's own stack has a guard below it and the thread's control block above. Any other mapping
 * that a thread stands in may hold more than one stack, as an array of fibers does. */
static void skip_dead_frames(struct search *search) {
  const struct mapping *mapping = search->mapping;
  bool is_guarded = mapping->start == search->guard_end && mapping->writable;
  const struct paused_thread *user = NULL;
  for (const struct paused_thread *thread = search->threads; thread; thread = thread->next) {
    if (holds(mapping, thread->stack_pointer) || holds(mapping, thread->self)) {
      if (user)
        return;
      user = thread;
    }
  }
  if (user) {
    uintptr_t sp = user->stack_pointer, top = stack_top_of(user->self, sp);
    bool is_own = (is_guarded || top == main_stack_top()) && holds(mapping, top - 1);
    if (is_own && holds(mapping, sp) && sp < top)
      search->live_from = sp;
  } else if (is_guarded && search->no_others && mapping->name[0] != '/') {
    session_try(find_control_block, search);
  }
}

static bool starts_with(const char *text, const char *prefix) {
  return !strncmp(text, prefix, strlen(prefix));
}

/* Reading a device's memory may have effects. */
static bool may_hold_pointers(const struct mapping *mapping) {
  const char *name = mapping->name;
  bool is_device = starts_with(name, "/dev/") && !starts_with(name, "/dev/zero") &&
                   !starts_with(name, "/dev/shm/");
  return mapping->readable && (mapping->writable || !mapping->executable) && !is_device &&
         !starts_with(name, "[v") && !os_is_in_reserved_table(mapping->start);
}

static bool visit_mapping(const struct mapping *mapping, void *context) {
  struct search *search = context;
  if (!mapping->readable)
    search->guard_end = mapping->end;
  if (!may_hold_pointers(mapping))
    return true;
  search->mapping = mapping;
  search->live_from = mapping->start;
  skip_dead_frames(search);
  for (uintptr_t start = search->live_from; start < mapping->end;) {
    uintptr_t end = align_up(start + 1, PIECE_SIZE);
    if (is_programs_piece(search, start))
      marking_scan(start, end, search->marking);
    start = end;
  }
  return true;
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
  open_pagemap(&search.pagemap);
  bool listed = mappings_walk(visit_mapping, &search);
  if (search.pagemap.fd >= 0)
    os_syscall(SYS_close, search.pagemap.fd);
  stacks_visit(STACK_FAKE, scan_fake_stack, marking);
  stacks_visit(STACK_OF_THREAD, keep_if_starting, marking);
  /* A thread may stand on a stack that came from malloc. */
  for (const struct paused_thread *thread = threads; thread; thread = thread->next)
    marking_keep(marking, thread->stack_pointer);
  return listed;
}

struct region_search {
  struct marking *marking;
  uintptr_t start, end;
};

static bool visit_for_region(const struct mapping *mapping, void *context) {
  const struct region_search *region = context;
  uintptr_t end = smaller(mapping->end, region->end);
  for (uintptr_t start = larger(mapping->start, region->start); mapping->readable && start < end;) {
    uintptr_t next = align_up(start + 1, PIECE_SIZE);
    if (ledger_has(start))
      marking_scan(start, smaller(next, end), region->marking);
    start = next;
  }
  return mapping->end < region->end;
}

void outside_mark_owned(struct marking *marking, uintptr_t start, uintptr_t end) {
  mappings_walk(visit_for_region,
                &(struct region_search){marking, start, end < start ? UINTPTR_MAX : end});
}
