/* What the spare granule of a variable on the stack holds. Unlike the table, it lies in the stack's
 * own memory, so whatever takes the variable's place is likely to break it. */
#ifndef PALLOC_OBJECTS_SEAL_H
#define PALLOC_OBJECTS_SEAL_H

#include "objects/variables.h"

struct variable_seal {
  uintptr_t pc; /* where it was entered; checked code keeps its state in the top byte */
  union {
    struct {
      uint32_t digest;
      uint32_t frame; /* the low half of its frame's top, or 0 from the first release's objects */
    };
    uintptr_t moved_to; /* for a variable on the fake stack */
  };
};

_Static_assert(PALLOC_GRANULE - PALLOC_SCOPE_BYTE_DISTANCE == STATE_SHIFT / 8, "abi.h");

static inline struct variable_seal *seal_of(uintptr_t base) {
  return (struct variable_seal *)(base - PALLOC_GRANULE);
}

static inline uint32_t seal_digest(uintptr_t pc, uintptr_t end) { return ~(uint32_t)(pc ^ end); }

/* Returns the seal's leaf, or NULL. */
static inline struct variable_leaf *write_seal(uintptr_t base, size_t size, uintptr_t frame,
                                               uintptr_t pc) {
  volatile struct variable_seal *seal = seal_of(base); /* plain stores beat a packed one */
  seal->pc = pc;
  seal->frame = (uint32_t)frame;
  seal->digest = seal_digest(pc, base + size);
  return variable_leaf((uintptr_t)seal);
}

#endif
