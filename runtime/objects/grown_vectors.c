/* Searches for a vector: the start of its storage, the end of its contents and the end of its
 * storage, in a row. An annotation does not say where those are. Bare stack is not searched, since
 * the arguments of earlier annotations lie about there in just that shape. */
#include "objects/grown_vectors.h"

#include "heap/heap.h"
#include "objects/operations.h"
#include "os/memory.h"
#include "os/text.h"

#include <link.h>

#define SMALLEST_PAGE (4 * KIB)
#define VECTOR_SIZE (3 * sizeof(uintptr_t))

/* How much of the stack has pointers to follow, and how far from each the vector may be. */
#define NEAR_STACK (16 * KIB)
#define NEAR_BEFORE 256
#define NEAR_AFTER KIB

/* In bytes: what is searched of one object, and in all the searches of every object together. */
#define MOST_OF_OBJECT (16 * MIB)
#define BUDGET (1024 * MIB)

/* Relaxed atomics. */
static size_t spent;
static bool was_found_far_away;

struct search {
  const struct object *storage;
  uintptr_t needed;
  uintptr_t contents_end;  /* 0 until it is found */
  uintptr_t readable_page; /* the last that was asked about, or 1 */
  size_t work;
};

static bool can_read(struct search *search, uintptr_t address) {
  uintptr_t page = align_down(address, SMALLEST_PAGE);
  if (page != search->readable_page && !os_is_readable(page))
    return false;
  search->readable_page = page;
  return true;
}

/* The first word is known to be readable. */
static bool is_vector_at(struct search *search, uintptr_t place, const uint64_t *end_word) {
  const uintptr_t *words = (const uintptr_t *)place;
  if (load_relaxed(words[0]) != search->storage->base || !os_is_readable((uintptr_t)&words[2]) ||
      unpoisoned_run(end_word, place, VECTOR_SIZE) < VECTOR_SIZE)
    return false;
  uintptr_t end = load_relaxed(words[1]);
  if (load_relaxed(words[2]) == search->storage->end && search->needed <= end &&
      end <= search->storage->end)
    search->contents_end = end;
  return search->contents_end;
}

/* A large object may have protected pages, and a variable's stack may be gone. */
static bool search_part(struct search *search, const struct object *object, uintptr_t from,
                        uintptr_t to) {
  bool is_readable = object->kind == OBJECT_HEAP && object->end - object->base < SMALLEST_PAGE;
  search->work += to - from;
  for (uintptr_t place = align_up(from, sizeof place); place + VECTOR_SIZE <= to;
       place += sizeof place) {
    if (!is_readable && !can_read(search, place))
      place = align_up(place + 1, SMALLEST_PAGE) - sizeof place;
    else if (is_vector_at(search, place, object->end_word))
      return true;
  }
  return false;
}

/* A vector in memory without bounds counts only if the pointer is to the vector itself. */
static bool search_around(struct search *search, uintptr_t p) {
  struct object object = object_at(p);
  if (object.kind == OBJECT_UNKNOWN)
    return p >= SMALLEST_PAGE && p % sizeof p == 0 && can_read(search, p) &&
           is_vector_at(search, p, &palloc_no_end);
  return object_holds(&object, p, 0) &&
         search_part(search, &object, larger(object.base, p - NEAR_BEFORE),
                     smaller(object.end, p + NEAR_AFTER));
}

/* The code that reads an element has mostly just had the vector's address. */
static NOINLINE bool search_near(struct search *search) {
  uintptr_t start = (uintptr_t)__builtin_frame_address(0);
  for (uintptr_t place = start; place < start + NEAR_STACK; place += sizeof place) {
    if (place % SMALLEST_PAGE == 0 && !os_is_readable(place))
      break;
    if (search_around(search, load_relaxed(*(const uintptr_t *)place)))
      return true;
  }
  return false;
}

static bool search_object_at(struct search *search, uintptr_t base) {
  struct object object = object_at(base);
  return object_is_live(&object) && object.base == base &&
         search_part(search, &object, base, smaller(object.end, base + MOST_OF_OBJECT));
}

static bool search_variables(struct search *search) {
  for (uintptr_t zone = 0; zone < PALLOC_ZONE_COUNT; zone++) {
    for (size_t i = 0; load_acquire(palloc_variable_map.zones[zone]) && i < LEAVES_PER_ZONE; i++) {
      uintptr_t start = zone << PALLOC_ZONE_SHIFT | i << LEAF_SHIFT;
      const struct variable_leaf *leaf = variable_leaf(start);
      search->work += leaf ? sizeof leaf->near : sizeof(void *);
      for (const int8_t *entry = leaf ? leaf->near : NULL;
           entry && (entry = memchr(entry, 1, leaf->near + GRANULES_PER_LEAF - entry)); entry++)
        if (search_object_at(search, start + (entry - leaf->near) * PALLOC_GRANULE))
          return true;
    }
  }
  return false;
}

/* Thread-local variables are not in the table, nor are an unchecked module's. Only this thread's
 * are searched. */
static int search_module(struct dl_phdr_info *module, size_t size, void *search) {
  (void)size;
  const struct object data = {.kind = OBJECT_UNKNOWN, .end_word = &palloc_no_end};
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    uintptr_t start = segment->p_type == PT_TLS ? (uintptr_t)module->dlpi_tls_data : 0;
    if (segment->p_type == PT_LOAD && segment->p_flags & PF_W)
      start = module->dlpi_addr + segment->p_vaddr;
    if (start &&
        search_part(search, &data, start, start + smaller(segment->p_memsz, MOST_OF_OBJECT)))
      return 1;
  }
  return 0;
}

static bool is_elsewhere(void *base, size_t size, void *search) {
  return size < VECTOR_SIZE || !search_object_at(search, (uintptr_t)base);
}

static bool search_far(struct search *search) {
  if (!search_variables(search)) {
    heap_freeze();
    heap_walk(is_elsewhere, search);
    heap_thaw();
  }
  if (!search->contents_end)
    dl_iterate_phdr(search_module, search);
  fetch_add_relaxed(spent, search->work);
  if (search->contents_end)
    store_relaxed(was_found_far_away, true);
  return search->contents_end;
}

/* Once the budget is spent, a program that has needed such a search gets the benefit of the doubt.
 */
static bool give_up(struct search *search) {
  if (!load_relaxed(was_found_far_away))
    return false;
  if (IS_FIRST_TIME())
    text_print("Palloc: code without annotations grows many of this program's vectors, so a "
               "container-overflow will no longer be reported. Rebuild that code with "
               "-fsanitize=address, or set detect_container_overflow=0\n");
  search->contents_end = search->storage->end;
  return true;
}

bool catch_up_with_vector(const struct object *storage, uintptr_t needed) {
  __builtin_unwind_init(); /* Spills the registers in which our callers may keep pointers. */
  struct search search = {.storage = storage, .needed = needed, .readable_page = 1};
  if (!object_is_live(storage) ||
      !(search_near(&search) ||
        (load_relaxed(spent) < BUDGET ? search_far(&search) : give_up(&search))))
    return false;
  if (!object_restrict_tail(storage->base, storage->end, search.contents_end))
    object_restrict(storage->base, search.contents_end, POISON_NONE);
  return true;
}
