/* Keeps a list of the ranges whose kind does not show in the list of mappings. */
#include "leaks/roots.h"

#include "heap/heap.h"
#include "leaks/excuses.h"
#include "os/memory.h"
#include "os/options.h"
#include "report/session.h"

#include <link.h>
#include <pthread.h>

/* What glibc adds to each thread's static storage, for libraries that are loaded later. */
enum { SPARE_LOCALS_SIZE = 1664 };

struct root_range {
  uintptr_t start, end;
  enum root_kind kind;
};

static struct root_range *ranges;
static size_t range_count, mapped_size;
static bool is_complete;

static void add_range(uintptr_t start, uintptr_t end, enum root_kind kind) {
  if ((range_count + 1) * sizeof *ranges > mapped_size) {
    size_t size = larger(2 * mapped_size, os_page_size());
    void *grown = ranges ? os_remap(ranges, mapped_size, size, true) : os_map(size);
    if (!grown) {
      is_complete = false;
      return;
    }
    ranges = grown;
    mapped_size = size;
  }
  ranges[range_count++] = (struct root_range){start, end, kind};
}

#ifdef PALLOC_SHARED_LIBRARY
extern INTERNAL const ElfW(Ehdr) own_header __asm__("__ehdr_start");

static void add_own_data(void) {
  uintptr_t bias = (uintptr_t)&own_header;
  const ElfW(Phdr) *segments = (const ElfW(Phdr) *)(bias + own_header.e_phoff);
  for (const ElfW(Phdr) *each = segments; each < segments + own_header.e_phnum; each++)
    if (each->p_type == PT_LOAD && each->p_flags & PF_W)
      add_range(bias + each->p_vaddr, bias + each->p_vaddr + each->p_memsz, ROOT_OF_RUNTIME);
}
#else
/* Marked as the archive is prelinked. */
extern INTERNAL __attribute__((weak)) char own_data_start[], own_data_end[];

static void add_own_data(void) {
  add_range((uintptr_t)own_data_start, (uintptr_t)own_data_end, ROOT_OF_RUNTIME);
}
#endif

/* `locals` grows to hold the calling thread's static storage. What is not static is in the heap. */
static int add_module(struct dl_phdr_info *module, size_t size, void *context) {
  (void)size;
  struct root_range *locals = context;
  uintptr_t block = (uintptr_t)module->dlpi_tls_data;
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    uintptr_t start = module->dlpi_addr + segment->p_vaddr;
    if (segment->p_type == PT_LOAD && segment->p_flags & PF_W)
      add_range(start, start + segment->p_memsz, ROOT_GLOBAL);
    if (segment->p_type == PT_TLS && block && block + MIB > locals->start &&
        block < locals->end + MIB && heap_describe(block).state != HEAP_OBJECT_LIVE) {
      locals->start = smaller(locals->start, block);
      locals->end = larger(locals->end, block + segment->p_memsz);
    }
  }
  return 0;
}

/* The table that leads to a thread's dynamic storage has pairs of words, and its length in the pair
 * before. The main thread's is in the loader's own memory. */
static void add_table_of_locals(void *context) {
  uintptr_t self = ((const struct paused_thread *)context)->self;
#if defined(__x86_64__) || defined(__i386__)
  const uintptr_t *table = ((const uintptr_t *const *)self)[1];
#elif defined(__aarch64__)
  const uintptr_t *table =
      *(const uintptr_t *const *)(self + (uintptr_t)__builtin_thread_pointer() - pthread_self());
#else
  const uintptr_t *table = NULL;
  (void)self;
#endif
  if (table)
    add_range((uintptr_t)table, (uintptr_t)(table + 2 * (table[-2] + 1)), ROOT_THREAD_LOCAL);
}

static void add_withdrawn(uintptr_t start, uintptr_t end, void *unused) {
  (void)unused;
  add_range(start, end, ROOT_WITHDRAWN);
}

/* A program that chooses among LeakSanitizer's roots means to have no others. Without stacks, the
 * loader's objects could then not be told from leaks. */
static bool uses_mappings(void) {
  const struct options *given = options();
  return option_or(given->use_mappings,
                   !given->record_stacks || (given->use_globals && given->use_stacks &&
                                             given->use_tls && given->use_root_regions));
}

bool roots_are_narrowed(void) {
  return !options()->use_globals || !options()->use_stacks || !options()->use_tls ||
         !uses_mappings() || excuses_has_withdrawn();
}

bool roots_start(const struct paused_thread *threads, bool narrowed) {
  is_complete = true;
  add_own_data();
  if (!narrowed)
    return is_complete;
  uintptr_t self = (uintptr_t)pthread_self();
  struct root_range locals = {self, self + CONTROL_BLOCK_SIZE, ROOT_THREAD_LOCAL};
  dl_iterate_phdr(add_module, &locals);
  if (locals.start < self)
    locals.start -= SPARE_LOCALS_SIZE;
  else
    locals.end += SPARE_LOCALS_SIZE;
  for (const struct paused_thread *thread = threads; thread; thread = thread->next) {
    add_range(locals.start - self + thread->self, locals.end - self + thread->self, locals.kind);
    session_try(add_table_of_locals, (void *)thread);
  }
  excuses_visit_withdrawn(add_withdrawn, NULL);
  return is_complete;
}

void roots_end(void) {
  if (ranges)
    os_unmap(ranges, mapped_size);
  ranges = NULL;
  range_count = mapped_size = 0;
}

bool roots_include(uintptr_t start, uintptr_t *end, enum root_kind kind) {
  for (size_t i = 0; i < range_count; i++) {
    const struct root_range *range = &ranges[i];
    if (range->start > start) {
      *end = smaller(*end, range->start);
    } else if (range->end > start) {
      *end = smaller(*end, range->end);
      kind = range->kind < kind ? range->kind : kind;
    }
  }
  switch (kind) {
  case ROOT_THREAD_LOCAL:
    return options()->use_tls;
  case ROOT_GLOBAL:
    return options()->use_globals;
  case ROOT_STACK:
    return options()->use_stacks;
  case ROOT_MAPPING:
    return uses_mappings();
  default:
    return false;
  }
}
