/* Finds which live objects can be reached. For use in a session, with the heap frozen. */
#ifndef PALLOC_LEAKS_MARKING_H
#define PALLOC_LEAKS_MARKING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum reach {
  REACHED_BY_NOTHING, /* a direct leak */
  REACHED_BY_LEAK,    /* an indirect leak */
  REACHED_BY_ROOT,
};

struct marked_object {
  uintptr_t base; /* 0 in an empty place of the table */
  size_t size;
  struct marked_object *next_to_scan;
  enum reach reach;
};

/* A snapshot of the live objects, as a hash table on their bases. */
struct marking {
  struct marked_object *objects;
  size_t capacity;
  uintptr_t lowest; /* no pointer to an object is outside these two */
  uintptr_t highest;
  struct marked_object *to_scan;
};

/* False if there is no memory for the table. It is never unmapped, since the process is ending. */
bool marking_start(struct marking *marking);

/* Marks what the words in [start, end) point to. Memory that faults is passed over. */
void marking_add_roots(struct marking *marking, uintptr_t start, uintptr_t end);

/* Follows pointers until every object has its final `reach`. */
void marking_finish(struct marking *marking);

#endif
