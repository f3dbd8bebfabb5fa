/* One view of heap objects and variables. All of it is inline, takes no lock and never faults. */
#ifndef PALLOC_OBJECTS_OBJECT_H
#define PALLOC_OBJECTS_OBJECT_H

#include "objects/variables.h"
#include "palloc2/spare.h"

enum object_kind {
  OBJECT_UNKNOWN, /* memory that we have no bounds for */
  OBJECT_VARIABLE,
  OBJECT_LIVE,
  OBJECT_FREED,
  OBJECT_VACANT, /* in the heap's window, with no trace of an object */
};

struct object {
  enum object_kind kind;
  uintptr_t base, end; /* for a freed object, where it ended */
  const uint64_t *end_word;
};

/* The end word of memory that has no bounds, which is diverted once any of it is poisoned. */
extern INTERNAL uint64_t palloc_no_end;

static inline struct object object_at(uintptr_t p) {
  struct slot slot = find_slot(p);
  uint64_t trailer = slot.trailer ? __atomic_load_n(slot.trailer, __ATOMIC_RELAXED) : 0;
  /* A heap object is diverted when the program runs on it as a stack, or poisons it. */
  if (!slot.trailer || trailer & TRAILER_DIVERTED) {
    struct slot variable = find_variable(p);
    if (variable.trailer)
      return (struct object){OBJECT_VARIABLE, variable.base,
                             end_of(__atomic_load_n(variable.trailer, __ATOMIC_RELAXED)),
                             variable.trailer};
  }
  trailer &= ~TRAILER_DIVERTED;
  if (!trailer)
    return (struct object){in_heap_window(p) ? OBJECT_VACANT : OBJECT_UNKNOWN, slot.base, slot.base,
                           slot.trailer};
  if (trailer < slot.base)
    return (struct object){OBJECT_FREED, slot.base, slot.base + trailer - 1, slot.trailer};
  return (struct object){OBJECT_LIVE, slot.base, true_end_at(slot.trailer) ?: trailer,
                         slot.trailer};
}

static inline bool object_is_live(const struct object *object) {
  return object->kind == OBJECT_LIVE || object->kind == OBJECT_VARIABLE;
}

/* Whether p points into the object or just past it. */
static inline bool object_spans(const struct object *object, uintptr_t p) {
  return object->base <= p && p <= object->end;
}

static inline bool object_holds(const struct object *object, uintptr_t address, size_t size) {
  return object_is_live(object) && object_spans(object, address) && size <= object->end - address;
}

#endif
