/* Finds threads' stacks, and the dead frames in them. A *stretch* is a mapping, or the part of one
 * between guard pages that are no mappings of their own. For use in a session. */
#ifndef PALLOC_LEAKS_STRETCHES_H
#define PALLOC_LEAKS_STRETCHES_H

#include "leaks/roots.h"

struct stretch {
  uintptr_t start, end;
  bool may_be_stack; /* it has a guard below, and is writable */
  bool is_file;
};

/* What a stretch begins with. Below `start` it is dead, and from `rest` on any other mapping. */
struct stack_part {
  uintptr_t start, end, rest;
  enum root_kind kind;
};

/* Unless `no_others` is set, a stack that belongs to none of `threads` is taken to be in use. */
struct stack_part stretch_find_stack(struct stretch stretch, const struct paused_thread *threads,
                                     bool no_others);

#endif
