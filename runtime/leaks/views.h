/* Views: pointers that checked code has made outside their object, as for a 1-based array. One
 * keeps its object alive for as long as the program has it. For use in a session. */
#ifndef PALLOC_LEAKS_VIEWS_H
#define PALLOC_LEAKS_VIEWS_H

#include "os/basics.h"

struct view {
  uintptr_t low, high; /* the object's views on one side lie between these, inclusive */
  uintptr_t reach;     /* the greatest `high` of this entry and all before it */
  uintptr_t base;
};

/* Sorted by `low`. */
struct views {
  struct view *entries;
  size_t count;
};

/* Gathers those of all live objects, while the heap is frozen. False if there is no memory. */
bool views_start(struct views *views);
void views_end(struct views *views);

/* Visits the base of each object of which `word` may be a view. */
void views_visit(const struct views *views, uintptr_t word,
                 void (*visit)(uintptr_t base, const void *context), const void *context);

/* The checks define these, and so only their runtime has them. The second gives the range on one
 * side of a live heap object, and is false if there is none. */
INTERNAL bool any_view_was_made(void);
INTERNAL bool find_views_of(uintptr_t base, bool above, uintptr_t *low, uintptr_t *high);

#endif
