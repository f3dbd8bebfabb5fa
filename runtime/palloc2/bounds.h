/* What PALLOC2 offers the check runtime beyond the heap contract. */
#ifndef PALLOC_PALLOC2_BOUNDS_H
#define PALLOC_PALLOC2_BOUNDS_H

#include "palloc2/lookup.h"

/* Events that the check runtime follows. Both run on the calling thread with no heap lock held. */
struct palloc2_watcher {
  /* A watched object is about to die. May also run for objects that are not watched. */
  void (*dying)(uintptr_t base);
  /* realloc moved an object, watched or not. Runs before `dying` does for the old one. */
  void (*moved)(uintptr_t old_base, size_t old_size, uintptr_t new_base);
};

void palloc2_set_watcher(const struct palloc2_watcher *watcher);

/* Asks for `dying` on this live object. Any thread may call it, also from a signal handler.
 * Only a watched object may have TRAILER_DIVERTED set, which lasts until it is freed or resized. */
void palloc2_watch(uintptr_t base);

/* The same, for a caller that can pair its calls: once with 1, and with -1 from `dying`. The
 * object's neighbours are then freed on the fast path again. */
void palloc2_count_watched(uintptr_t base, int change);

#endif
