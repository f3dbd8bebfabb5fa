/* Freeing and resizing, where the fast path declines, and the watcher that follows both. */
#include "palloc2/bins.h"
#include "palloc2/bounds.h"
#include "palloc2/hold.h"
#include "palloc2/huge.h"
#include "palloc2/inspect.h"
#include "palloc2/threads.h"

#include <string.h>

/* An object of this size that grows becomes huge, and from then on grows without copying. Each one
 * costs a mapping, hence the cap. */
#define MIN_GROWING_HUGE_OBJECT MIB
#define MAX_GROWING_HUGE_OBJECTS 1024

/* Smaller objects are cheap to copy and get no room to grow. */
#define MIN_SIZE_FOR_HEADROOM 256

static const struct palloc2_watcher *watcher; /* set once, in release order */

/* Relaxed atomic. A program that frees such objects will make more, and reusing a slot is cheaper
 * than faulting in a new mapping. So the threshold rises to the largest size freed. */
static size_t growing_huge_threshold = MIN_GROWING_HUGE_OBJECT;

struct live_object {
  uintptr_t base;
  size_t size;
  uint64_t *trailer;
};

static bool is_huge(uintptr_t base) { return base >= HUGE_START; }

static struct superpage *superpage_at(uintptr_t base) {
  const struct zone *zone = &palloc2_zones[class_of_address(base)];
  return superpage_of_slot(zone, slot_index(zone, base));
}

/* For an object that is about to be freed or resized, and so loses any spare tail. */
static inline enum heap_status find_object(void *pointer, struct live_object *object) {
  uintptr_t p = (uintptr_t)pointer;
  struct slot slot = find_slot(p);
  if (likely(slot.trailer && slot.base == p)) {
    if (unlikely(true_end_at(slot.trailer)))
      palloc2_forget_spare((uint64_t *)slot.trailer);
    size_t size = slot_end(slot) - p;
    *object = (struct live_object){p, size, (uint64_t *)slot.trailer};
    if (likely(size <= (is_huge(p) ? MAX_HUGE_OBJECT : (uintptr_t)slot.trailer - p)))
      return HEAP_OK;
  }
  enum heap_status status = palloc2_diagnose(p);
  if (status == HEAP_OK)
    __builtin_unreachable();
  return status;
}

void palloc2_set_watcher(const struct palloc2_watcher *new_watcher) {
  store_release(watcher, new_watcher);
}

/* The mark stays until the superpage goes to the pool. Huge objects are always watched. */
void palloc2_watch(uintptr_t base) {
  if (is_huge(base))
    return;
  struct superpage *superpage = superpage_at(base);
  if (!(load_relaxed(superpage->owner) & OWNER_WATCHED_FOR_GOOD))
    __atomic_fetch_or(&superpage->owner, OWNER_WATCHED_FOR_GOOD, __ATOMIC_RELAXED);
}

void palloc2_count_watched(uintptr_t base, int change) {
  if (!is_huge(base))
    fetch_add_relaxed(superpage_at(base)->owner, change * OWNER_ONE_WATCHED);
}

static inline void announce_death(uintptr_t base) {
  if (unlikely(load_relaxed(palloc2_is_sampling)))
    palloc2_set_sample(base, 0);
  const struct palloc2_watcher *listener = load_acquire(watcher);
  if (listener)
    listener->dying(base);
}

static void announce_move(const struct live_object *object, uintptr_t new_base) {
  const struct palloc2_watcher *listener = load_acquire(watcher);
  if (listener)
    listener->moved(object->base, object->size, new_base);
}

void heap_announce_move(const void *old, size_t old_size, const void *fresh) {
  announce_move(&(struct live_object){(uintptr_t)old, old_size, NULL}, (uintptr_t)fresh);
}

static void recycle_huge(uintptr_t base, bool still_mapped) {
  if (load_relaxed(palloc2_holding))
    palloc2_hold_huge(base, still_mapped);
  else
    palloc2_huge_release(base, still_mapped, false);
}

static inline void recycle_slot(struct thread_heap *heap, struct superpage *superpage,
                                uint64_t position) {
  if (load_relaxed(palloc2_holding))
    palloc2_hold_slot(heap, superpage, position);
  else
    palloc2_release_slot(heap, superpage, position);
}

static void recycle(struct thread_heap *heap, uintptr_t base) {
  if (is_huge(base)) {
    recycle_huge(base, true);
  } else {
    const struct zone *zone = &palloc2_zones[class_of_address(base)];
    recycle_slot(heap, superpage_at(base), slot_index(zone, base) & zone->slot_mask);
  }
}

/* The caller is inside its heap. All of a slot is cleared, since its trailer may be damaged. */
static inline void mark_any_freed(uintptr_t base, uint64_t *trailer, size_t size) {
  store_relaxed(*trailer, size + 1);
  if (room_table() && is_huge(base))
    palloc2_clear_huge(base, size);
  else if (room_table())
    clear_part(base, base, (uintptr_t)trailer);
}

void palloc2_free_slot(uintptr_t base, struct superpage *superpage, uint64_t position) {
  uint64_t *trailer = (uint64_t *)(base + palloc2_zone_table[zone_of(base)].trailer_offset);
  if (load_relaxed(superpage->owner) & OWNER_WATCHED) {
    if (unlikely(true_end_at(trailer)))
      palloc2_forget_spare(trailer);
    announce_death(base);
  }
  struct stay stay = enter_heap(false);
  mark_any_freed(base, trailer, (load_relaxed(*trailer) & ~TRAILER_DIVERTED) - base);
  recycle_slot(stay.heap, superpage, position);
  leave_heap(stay);
  TELL_HOLDER(more_is_held);
}

void palloc2_hold_or_keep_slot(uintptr_t base, struct superpage *superpage, uint64_t position) {
  struct live_slot slot = slot_to_find((void *)base);
  uint8_t *table = room_table();
  if (load_relaxed(palloc2_holding) || (table && slot.zone->slot_size > MAX_WHOLLY_CLEARED)) {
    palloc2_free_slot(base, superpage, position);
    return;
  }
  slot.superpage = superpage;
  slot.position = position;
  slot.trailer_offset = slot.zone->trailer_offset;
  slot.size = load_relaxed(*(uint64_t *)(base + slot.trailer_offset)) - base;
  keep_slot(&slot, table);
}

static enum heap_status end_life(void *p, bool reusable) {
  struct live_object object;
  enum heap_status status = find_object(p, &object);
  if (unlikely(status != HEAP_OK))
    return status;
  if (is_huge(object.base) || load_relaxed(superpage_at(object.base)->owner) & OWNER_WATCHED)
    announce_death(object.base);
  if (unlikely(is_huge(object.base)) && object.size <= MAX_SLOT_OBJECT &&
      object.size > load_relaxed(growing_huge_threshold))
    store_relaxed(growing_huge_threshold, object.size);
  struct stay stay = enter_heap(false);
  mark_any_freed(object.base, object.trailer, object.size);
  if (reusable)
    recycle(stay.heap, object.base);
  leave_heap(stay);
  TELL_HOLDER(more_is_held);
  return HEAP_OK;
}

enum heap_status heap_free(void *p) {
  struct live_slot slot;
  if (!find_slot_to_free(p, &slot))
    return end_life(p, true);
  hold_or_keep_slot(&slot);
  return HEAP_OK;
}

enum heap_status heap_retire(void *p) { return end_life(p, false); }

void heap_recycle(void *p) {
  struct stay stay = enter_heap(false);
  recycle(stay.heap, (uintptr_t)p);
  leave_heap(stay);
  TELL_HOLDER(more_is_held);
}

static void set_size(uintptr_t base, uint64_t *trailer, size_t size) {
  struct stay stay = enter_heap(false);
  uintptr_t old_end = load_relaxed(*trailer) & ~TRAILER_DIVERTED;
  store_relaxed(*trailer, base + size);
  leave_heap(stay);
  if (room_table() && base + size < old_end)
    palloc2_lower_end(base, old_end, base + size);
  else if (room_table())
    paint_head(room_table(), base, size);
}

/* NULL if the object has to be copied. */
static void *resize_huge(const struct live_object *object, size_t size) {
  if (size < MIN_GROWING_HUGE_OBJECT / 2)
    return NULL;
  struct stay stay = enter_heap(true);
  uintptr_t base = palloc2_huge_resize(object->base, size);
  leave_heap(stay);
  if (base && base != object->base) {
    announce_move(object, base);
    announce_death(object->base);
    stay = enter_heap(true);
    recycle_huge(object->base, false);
    leave_heap(stay);
    TELL_HOLDER(more_is_held);
  }
  return (void *)base;
}

static void *alloc_growing_huge(size_t size) {
  if (palloc2_huge_usage().count >= MAX_GROWING_HUGE_OBJECTS)
    return NULL;
  uintptr_t base;
  struct stay stay = enter_heap(true);
  palloc2_tidy(stay.heap);
  enum os_map_result status = palloc2_huge_alloc(size, HEAP_MIN_ALIGNMENT, true, &base);
  leave_heap(stay);
  return status == OS_MAPPED ? (void *)base : NULL;
}

static void *alloc(size_t size) {
  struct bin *bin;
  void *p = take_cached_slot(size, false, &bin);
  return p ? p : heap_alloc(size, HEAP_MIN_ALIGNMENT, false);
}

/* An object that grows by small steps gets a slot with room for more of them. */
static void *alloc_successor(size_t old_size, size_t size) {
  void *p = NULL;
  size_t roomy_size = old_size + old_size / 4;
  if (size > old_size && old_size >= load_relaxed(growing_huge_threshold)) {
    p = alloc_growing_huge(size);
  } else if (size > old_size && old_size >= MIN_SIZE_FOR_HEADROOM && size < roomy_size) {
    p = alloc(roomy_size);
    if (p && is_huge((uintptr_t)p)) { /* every class was full; a huge mapping must fit its size */
      heap_free(p);
      p = NULL;
    }
    if (p)
      set_size((uintptr_t)p, (uint64_t *)find_slot((uintptr_t)p).trailer, size);
  }
  return p ? p : alloc(size);
}

/* A damaged trailer passes for sound if it points anywhere in its slot. */
size_t heap_bytes_to_copy(const void *base, size_t old_size, size_t size) {
  uintptr_t p = (uintptr_t)base;
  size_t most =
      is_huge(p) ? old_size : palloc2_zones[class_of_address(p)].slot_size - PALLOC_TRAILER_SIZE;
  return size < most ? size : most;
}

enum heap_status heap_realloc(void *p, size_t size, void **result) {
  struct live_object object;
  enum heap_status status = find_object(p, &object);
  if (unlikely(status != HEAP_OK))
    return status;
  if (unlikely(size > MAX_HUGE_OBJECT))
    return HEAP_NO_MEMORY;

  size_t capacity = 0;
  if (unlikely(is_huge(object.base))) {
    if ((*result = resize_huge(&object, size)))
      return HEAP_OK;
  } else {
    capacity = slot_capacity(palloc2_zones[class_of_address(object.base)].slot_size);
  }

  /* It stays if it fits, unless it shrinks to waste over half of its slot. */
  bool fits = !is_huge(object.base) && size <= capacity;
  bool stays = fits && (size >= object.size || size + CLASS_QUANTUM > capacity / 2);
  void *moved = stays ? NULL : alloc_successor(object.size, size);
  if (!moved) {
    if (!fits)
      return HEAP_NO_MEMORY;
    set_size(object.base, object.trailer, size);
    *result = p;
    return HEAP_OK;
  }
  memcpy(moved, p, heap_bytes_to_copy(p, object.size, size));
  announce_move(&object, (uintptr_t)moved);
  heap_free(p);
  *result = moved;
  return HEAP_OK;
}
