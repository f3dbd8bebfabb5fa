/* Keeps excused objects and regions in lists that only grow, so that no lock is needed. The
 * lists are in the runtime's own memory, where the leak check does not look. */
#include "leaks/excuses.h"

#include "objects/heap_objects.h"
#include "os/options.h"
#include "os/text.h"
#include "report/arena.h"

enum { BUCKET_COUNT = 32749, WITHDRAWN_CAPACITY = 1024 };
enum state { UNUSED, CLAIMED, IN_FORCE };

struct excuse {
  struct excuse *next;
  enum state state; /* atomic; who moves it to CLAIMED may write the rest */
  uintptr_t start;
  size_t size; /* 0 for an object */
};

/* Chains grow at the head, by compare-and-swap with release order. */
static struct excuse *objects[BUCKET_COUNT];
static struct excuse *regions;
static bool has_objects; /* atomic; set once the hooks are in place */

/* A ring of relaxed atomics. An entry's size is 0 while its start changes. */
static struct {
  uintptr_t start;
  size_t size;
} withdrawn[WITHDRAWN_CAPACITY];
static size_t withdrawn_count;

static OS_THREAD_LOCAL unsigned open_pairs;

static bool move(struct excuse *excuse, enum state from, enum state to) {
  return __atomic_compare_exchange_n(&excuse->state, &from, to, false, __ATOMIC_ACQ_REL,
                                     __ATOMIC_RELAXED);
}

static bool is_in_force(const struct excuse *excuse) {
  return load_acquire(excuse->state) == IN_FORCE;
}

static void add(struct excuse **chain, uintptr_t start, size_t size) {
  struct excuse *excuse = load_acquire(*chain);
  while (excuse && !move(excuse, UNUSED, CLAIMED))
    excuse = excuse->next;
  if (!excuse) {
    if (!(excuse = arena_alloc(sizeof *excuse)))
      return;
    excuse->state = CLAIMED;
    while (!cas_release(*chain, &excuse->next, excuse)) {
    }
  }
  excuse->start = start;
  excuse->size = size;
  move(excuse, CLAIMED, IN_FORCE);
}

static bool withdraw(struct excuse *const *chain, uintptr_t start, size_t size) {
  for (struct excuse *excuse = load_acquire(*chain); excuse; excuse = excuse->next)
    if (is_in_force(excuse) && excuse->start == start && excuse->size == size &&
        move(excuse, IN_FORCE, UNUSED))
      return true;
  return false;
}

static void on_malloc(const volatile void *p, size_t size) {
  (void)size;
  if (open_pairs)
    add(&objects[(uintptr_t)p % BUCKET_COUNT], (uintptr_t)p, 0);
}

static void on_free(const volatile void *p) {
  while (withdraw(&objects[(uintptr_t)p % BUCKET_COUNT], (uintptr_t)p, 0)) {
  }
}

/* Two threads may both add the hooks, which does no harm. */
static bool watch_objects(void) {
  if (!options()->detect_leaks)
    return false;
  if (!load_acquire(has_objects)) {
    if (!add_heap_hooks(on_malloc, on_free))
      text_print("Palloc: new objects cannot be excused from the leak check: the program uses "
                 "every pair of allocation hooks\n");
    store_release(has_objects, true);
  }
  return true;
}

void excuses_add_object(uintptr_t pointer) {
  struct heap_object object = heap_describe(pointer);
  if (object.state != HEAP_OBJECT_LIVE || !watch_objects())
    return;
  on_free((void *)object.base); /* so that it has one entry, however often it is named */
  add(&objects[object.base % BUCKET_COUNT], object.base, 0);
}

void excuses_begin(void) {
  watch_objects();
  open_pairs++;
}

bool excuses_end(void) {
  if (!open_pairs)
    return false;
  open_pairs--;
  return true;
}

void excuses_add_region(uintptr_t start, size_t size) {
  if (options()->detect_leaks)
    add(&regions, start, size);
}

bool excuses_remove_region(uintptr_t start, size_t size) {
  if (!options()->detect_leaks)
    return true;
  if (!withdraw(&regions, start, size))
    return false;
  if (options()->as_lsan) {
    size_t turn = fetch_add_relaxed(withdrawn_count, 1) % WITHDRAWN_CAPACITY;
    store_relaxed(withdrawn[turn].size, 0);
    store_release(withdrawn[turn].start, start);
    store_release(withdrawn[turn].size, size);
  }
  return true;
}

static uintptr_t end_of(uintptr_t start, size_t size) {
  return start + smaller(size, UINTPTR_MAX - start);
}

void excuses_visit_regions(range_visitor *visit, void *context) {
  for (const struct excuse *excuse = regions; excuse; excuse = excuse->next)
    if (is_in_force(excuse))
      visit(excuse->start, end_of(excuse->start, excuse->size), context);
}

bool excuses_has_withdrawn(void) { return load_relaxed(withdrawn_count); }

void excuses_visit_withdrawn(range_visitor *visit, void *context) {
  for (size_t i = 0; i < smaller(withdrawn_count, WITHDRAWN_CAPACITY); i++)
    visit(withdrawn[i].start, end_of(withdrawn[i].start, withdrawn[i].size), context);
}

void excuses_mark(struct marking *marking) {
  for (size_t i = 0; has_objects && i < BUCKET_COUNT; i++)
    for (const struct excuse *excuse = objects[i]; excuse; excuse = excuse->next)
      if (is_in_force(excuse))
        marking_keep(marking, excuse->start);
}
