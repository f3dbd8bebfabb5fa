/* The checked allocate and free: what happens to a heap object beyond the heap's own work.
 *
 * While there is nothing of that kind to do, malloc and free come here only when their fast paths
 * decline. The first duty closes those paths. `pc` is the return address into the program. These
 * functions set errno, and report bad pointers and refused sizes. */
#ifndef PALLOC_OBJECTS_HEAP_OBJECTS_H
#define PALLOC_OBJECTS_HEAP_OBJECTS_H

#include "fast_path.h"
#include "heap/heap.h"
#include "objects/hooks.h"
#include "objects/origin.h"

enum heap_duty {
  DUTY_TAGS = 1, /* each object's origin is kept in its tag */
  DUTY_HISTORY = 2,
  DUTY_FILL_NEW = 4,
  DUTY_HOOKS = 8, /* from here on, a free has more to do than to record its stack */
  DUTY_QUARANTINE = 16,
  DUTY_FILL_FREED = 32,
  DUTY_ALL_ORIGINS = 64, /* a call that names no origin is one of malloc or free */
};

/* Relaxed atomic. Duties are only ever added. */
extern INTERNAL unsigned heap_duties;

/* Relaxed atomic. While it is set, an allocation fails unless its thread has a slot at hand. */
extern INTERNAL bool heap_is_over_limit;

void add_heap_duties(unsigned duties);

/* Takes up the duties that the options and the link ask for. Call it once. */
void start_heap_objects(void);

/* As hooks_add. */
int add_heap_hooks(malloc_hook on_malloc, free_hook on_free);

/* Then calloc has to clear an object before they see it. */
static inline bool has_heap_hooks(void) { return load_relaxed(heap_duties) & DUTY_HOOKS; }

void drain_heap_quarantine(void);

void *begin_heap_object(size_t size, size_t alignment, bool zeroed, uint8_t origin, uintptr_t pc);

/* Each reports an error of this kind if the options ask for it. The first then fails the
 * allocation, whose size overflows. */
COLD void *refuse_product(const char *kind, size_t count, size_t size, uintptr_t pc);
COLD void doubt_alignment(const char *kind, size_t alignment, uintptr_t pc);
COLD void doubt_size_query(const char *kind, const void *p, uintptr_t pc);

/* For these two, neither p nor the size is 0. A resized object's origin is the release's. */
void *resize_heap_object(void *p, size_t size, const struct release *release);
INTERNAL void end_heap_object(void *p, const struct release *release);

/* What follows is the same for the usual object, inline. */
#ifdef HEAP_HAS_SLOTS

#include "palloc2/closed_path.h"
#include "palloc2/tags.h"

/* The duties of a slot that the heap has just handed out. */
INTERNAL __attribute__((returns_nonnull)) void *welcome_slot(void *p, size_t size, uint8_t origin,
                                                             struct bin *bin, uintptr_t pc);

/* NULL means: call begin_heap_object. A `pc` of 0 stands for the return address, which is then
 * loaded only if it is needed. */
static ALWAYS_INLINE void *begin_small_object(size_t size, uint8_t origin, uintptr_t pc) {
  struct bin *bin;
  void *p = take_cached_slot(size, true, &bin);
  if (unlikely(!p))
    return NULL;
  if (likely(load_to_compare(heap_duties) == DUTY_TAGS))
    return set_tag(p, bin, origin);
  return load_relaxed(heap_duties) ? welcome_slot(p, size, origin, bin, pc ?: CALLER) : p;
}

/* False if p is no small live object, or if its tag needs a closer look. */
static ALWAYS_INLINE bool find_slot_to_release(void *p, const struct release *release,
                                               struct live_slot *slot) {
  if (unlikely(!find_slot_to_free(p, slot)))
    return false;
  const uint8_t *tags = known_tags(slot->superpage);
  return !release->origin ||
         (likely(tags) && release_fits(release, tags[slot->position], slot->size));
}

/* False means: call end_heap_object, unless p is NULL. */
static ALWAYS_INLINE bool end_small_object(void *p, const struct release *release) {
  struct live_slot slot;
  if (unlikely(load_to_compare(heap_duties) > DUTY_TAGS) ||
      !find_slot_to_release(p, release, &slot))
    return false;
  hold_or_keep_slot(&slot);
  return true;
}

#else

#define begin_small_object(size, origin, pc) NULL
#define end_small_object(p, release) false

#endif

#endif
