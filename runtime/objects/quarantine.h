/* Holds freed objects back from reuse, first in, first out. */
#ifndef PALLOC_OBJECTS_QUARANTINE_H
#define PALLOC_OBJECTS_QUARANTINE_H

#include "os/lock.h"

/* All zero is an empty one. */
struct quarantine {
  /* The queue is under the lock, which is never held while an object is let go. */
  struct os_lock lock;
  struct quarantine_block *oldest, *newest;
  uint64_t charged;

  /* These are set by quarantine_start. */
  uint64_t limit;
  void (*let_go)(void *object);
  struct quarantine *next;
};

/* Call once. May allocate. */
void quarantine_start(struct quarantine *quarantine, uint64_t limit, void (*let_go)(void *object));

/* Lets the oldest objects go to make room, and this one if it alone is over the limit. */
void quarantine_add(struct quarantine *quarantine, void *object, size_t charge);

/* Lets every object go; true if there was any. */
bool quarantine_drain(struct quarantine *quarantine);

#endif
