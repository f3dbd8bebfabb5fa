/* What the entry points call when a fast path declines. Each function is the heap function of the
 * same name, with hooks, recorded stacks and the quarantine added if any is in use.
 *
 * The first call reads the options. If they ask for tracking, it closes the entry points' fast
 * paths, and these functions take the same paths themselves.
 * `pc` is the entry point's return address. None of these sets errno or reports a bad pointer. */
#ifndef PALLOC_MALLOC_TRACKING_H
#define PALLOC_MALLOC_TRACKING_H

#include "heap/heap.h"

enum tracking_mode { TRACKING_UNDECIDED, TRACKING_OFF, TRACKING_ON };

/* Relaxed atomic. Written by tracking.c alone; once on, it stays on. */
extern __attribute__((visibility("hidden"))) enum tracking_mode tracking_mode;

void *tracked_alloc(size_t size, size_t alignment, bool zeroed, uintptr_t pc);
enum heap_status tracked_free(void *p, uintptr_t pc);
enum heap_status tracked_realloc(void *p, size_t size, void **result, uintptr_t pc);

static inline bool tracking_is_off(void) {
  return __atomic_load_n(&tracking_mode, __ATOMIC_RELAXED) == TRACKING_OFF;
}

static inline void *tracking_alloc(size_t size, size_t alignment, bool zeroed, uintptr_t pc) {
  return tracking_is_off() ? heap_alloc(size, alignment, zeroed)
                           : tracked_alloc(size, alignment, zeroed, pc);
}

/* p is not NULL. */
static inline enum heap_status tracking_free(void *p, uintptr_t pc) {
  return tracking_is_off() ? heap_free(p) : tracked_free(p, pc);
}

/* p is not NULL. */
static inline enum heap_status tracking_realloc(void *p, size_t size, void **result, uintptr_t pc) {
  return tracking_is_off() ? heap_realloc(p, size, result) : tracked_realloc(p, size, result, pc);
}

typedef void (*tracking_malloc_hook)(const volatile void *p, size_t size);
typedef void (*tracking_free_hook)(const volatile void *p);

/* Returns how many pairs are now installed, or 0 if there is no room for this one. */
int tracking_add_hooks(tracking_malloc_hook on_malloc, tracking_free_hook on_free);

/* Hands every quarantined object back to the heap. */
void tracking_drain_quarantine(void);

#endif
