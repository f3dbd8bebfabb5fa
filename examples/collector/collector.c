/* Allocation, marking and sweeping. Palloc answers the two questions that a collector usually needs
 * a heap of its own for: which object a word points into, and which objects there are. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "collector.h"

#include "mutators.h"

#include <link.h>
#include <palloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { MIN_CAPACITY = 1024, MIN_GROWTH = 1 << 20, OBJECT_OVERHEAD = 32 };

struct entry {
  void *base; /* NULL in an empty place */
  struct entry *next_to_scan;
  bool marked;
};

/* The objects that came from gc_malloc. It is mapped memory, since the heap is scanned for roots.
 */
struct table {
  struct entry *entries;
  size_t capacity; /* a power of two, and at least twice the number of objects */
};

/* The lock guards all the rest. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct table table;
static struct entry *to_scan;
static struct gc_statistics statistics;
static size_t next_collection = MIN_GROWTH;

static size_t home_of(const void *base) {
  return (size_t)(((uintptr_t)base * UINT64_C(0x9e3779b97f4a7c15)) >> 32) & (table.capacity - 1);
}

static struct entry *place_for(const void *base) {
  size_t index = home_of(base);
  while (table.entries[index].base && table.entries[index].base != base)
    index = (index + 1) & (table.capacity - 1);
  return &table.entries[index];
}

/* Closes the gap, so that no later entry is cut off from its home. */
static void remove_entry(struct entry *entry) {
  size_t mask = table.capacity - 1;
  size_t gap = (size_t)(entry - table.entries);
  for (size_t index = (gap + 1) & mask; table.entries[index].base; index = (index + 1) & mask) {
    if (((index - home_of(table.entries[index].base)) & mask) >= ((index - gap) & mask)) {
      table.entries[gap] = table.entries[index];
      gap = index;
    }
  }
  table.entries[gap] = (struct entry){NULL, NULL, false};
}

static bool make_room(void) {
  if (2 * (statistics.objects + 1) <= table.capacity)
    return true;
  struct table old = table;
  size_t capacity = old.capacity ? 2 * old.capacity : MIN_CAPACITY;
  struct entry *entries = mmap(NULL, capacity * sizeof *entries, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (entries == MAP_FAILED)
    return false;
  table = (struct table){entries, capacity};
  for (size_t i = 0; i < old.capacity; i++)
    if (old.entries[i].base)
      *place_for(old.entries[i].base) = old.entries[i];
  if (old.entries)
    munmap(old.entries, old.capacity * sizeof *entries);
  return true;
}

/* Reads across the bounds of many variables at once, which a checked build must allow. */
PALLOC_UNCHECKED static void scan(const void *start, const void *end) {
  typedef void *__attribute__((may_alias)) any_word;
  uintptr_t address = ((uintptr_t)start + sizeof(any_word) - 1) & -sizeof(any_word);
  for (; address + sizeof(any_word) <= (uintptr_t)end; address += sizeof(any_word)) {
    void *base = palloc_object_extent_inline(*(const any_word *)address).base;
    struct entry *entry = base ? place_for(base) : NULL;
    if (entry && entry->base && !entry->marked) {
      entry->marked = true;
      entry->next_to_scan = to_scan;
      to_scan = entry;
    }
  }
}

static int scan_globals(struct dl_phdr_info *module, size_t size, void *unused) {
  (void)size;
  (void)unused;
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    uintptr_t start = module->dlpi_addr + segment->p_vaddr;
    if (segment->p_type == PT_LOAD && segment->p_flags & PF_W)
      scan((const void *)start, (const void *)(start + segment->p_memsz));
  }
  return 0;
}

static int scan_if_uncollected(void *base, size_t size, void *unused) {
  (void)unused;
  if (!place_for(base)->base)
    scan(base, (char *)base + size);
  return 0;
}

static void mark(void) {
  mutators_scan(scan);
  dl_iterate_phdr(scan_globals, NULL);
  palloc_walk(scan_if_uncollected, NULL);
  while (to_scan) {
    char *base = to_scan->base;
    to_scan = to_scan->next_to_scan;
    scan(base, base + palloc_object_size(base));
  }
}

static int sweep_object(void *base, size_t size, void *unused) {
  (void)unused;
  struct entry *entry = place_for(base);
  if (entry->marked) {
    entry->marked = false;
  } else if (entry->base) {
    remove_entry(entry);
    statistics.objects--;
    statistics.bytes -= size;
    free(base);
  }
  return 0;
}

/* Runs inside dl_iterate_phdr and freezes the heap first, so that no thread is paused while it
 * holds the loader's lock or the heap's. */
static int collect_in_loader(struct dl_phdr_info *module, size_t size, void *unused) {
  (void)module;
  (void)size;
  (void)unused;
  palloc_freeze();
  mutators_pause_others();
  mark();
  mutators_resume_others();
  palloc_walk(sweep_object, NULL);
  palloc_thaw();
  return 1;
}

static size_t footprint(void) { return statistics.bytes + statistics.objects * OBJECT_OVERHEAD; }

static void collect(void) {
  if (statistics.objects)
    dl_iterate_phdr(collect_in_loader, NULL);
  statistics.collections++;
  next_collection = 2 * footprint() + MIN_GROWTH;
}

static void *allocate(size_t size) {
  void *object = make_room() ? calloc(1, size) : NULL;
  if (object) {
    place_for(object)->base = object;
    statistics.objects++;
    statistics.bytes += size;
  }
  return object;
}

void *gc_malloc(size_t size) {
  pthread_mutex_lock(&lock);
  void *object = footprint() < next_collection ? allocate(size) : NULL;
  if (!object) {
    collect();
    object = allocate(size);
  }
  pthread_mutex_unlock(&lock);
  return object;
}

void gc_collect(void) {
  pthread_mutex_lock(&lock);
  collect();
  pthread_mutex_unlock(&lock);
}

struct gc_statistics gc_statistics(void) {
  pthread_mutex_lock(&lock);
  struct gc_statistics copy = statistics;
  pthread_mutex_unlock(&lock);
  return copy;
}

int gc_attach_thread(void) {
  pthread_mutex_lock(&lock);
  int error = mutators_attach();
  pthread_mutex_unlock(&lock);
  return error;
}

void gc_detach_thread(void) {
  pthread_mutex_lock(&lock);
  mutators_detach();
  pthread_mutex_unlock(&lock);
}
