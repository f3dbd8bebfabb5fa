/* Finds which live objects can be reached. For use in a session. The heap must be frozen until
 * the marks have spread; after that only leaks are read, which nobody can change. */
#ifndef PALLOC_LEAKS_MARKING_H
#define PALLOC_LEAKS_MARKING_H

#include "leaks/views.h"

enum reach {
  REACHED_BY_NOTHING, /* a direct leak */
  REACHED_BY_LEAK,    /* an indirect leak */
  REACHED_BY_PROGRAM,
};

struct marked_object {
  uintptr_t base; /* 0 in an empty place of the table */
  uint64_t size : 56;
  uint64_t reach : 8; /* enum reach */
};

/* A snapshot of the live objects, as a hash table on their bases. */
struct marking {
  struct marked_object *objects;
  size_t capacity;
  uintptr_t lowest; /* no pointer to an object is outside these two */
  uintptr_t highest;
  struct marked_object **to_scan; /* a stack, after the table; each object enters it at most once */
  size_t waiting;
  struct views views;
};

/* How many live objects the heap has. */
size_t marking_count_objects(void);

/* False if there is no memory for the table. */
bool marking_start(struct marking *marking);
void marking_end(struct marking *marking);

/* Marks what the words in [start, end) point to. Memory that faults is passed over. It is a
 * range_visitor. */
void marking_scan(uintptr_t start, uintptr_t end, void *marking);

/* Marks what `pointer` points to. */
void marking_keep(struct marking *marking, uintptr_t pointer);

/* Marks all that the marked objects lead to. */
void marking_spread(struct marking *marking);

static inline bool marked_is_leak(const struct marked_object *object) {
  return object->base && object->reach != REACHED_BY_PROGRAM;
}

/* Tells indirect leaks from direct ones. Nothing may be marked afterwards. */
void marking_classify_leaks(struct marking *marking);

#endif
