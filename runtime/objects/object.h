/* One view of objects of every kind. All of it is inline, takes no lock and never faults. */
#ifndef PALLOC_OBJECTS_OBJECT_H
#define PALLOC_OBJECTS_OBJECT_H

#include "objects/variables.h"
#include "palloc2/spare.h"

enum object_kind {
  OBJECT_STACK,
  OBJECT_FAKE_STACK,
  OBJECT_GLOBAL,
  OBJECT_HOST, /* a block of a host's malloc. The kinds up to here are in the table of variables. */
  OBJECT_HEAP,
  OBJECT_UNKNOWN, /* memory that we have no bounds for */
};

#define TABLE_KIND_MASK ((uintptr_t)3)

/* In the table, this is the top byte of the end word. Those after STATE_GONE are dead. */
enum object_state {
  STATE_LIVE = 0,
  STATE_GONE = PALLOC_GONE_BYTE, /* there is no trace of an object */
  STATE_OUT_OF_SCOPE = PALLOC_OUT_OF_SCOPE_BYTE,
  STATE_LEFT_SCOPE = PALLOC_LEFT_SCOPE_BYTE,
  STATE_RETURNED = PALLOC_RETURNED_BYTE,
  STATE_FREED = 0xff,
};

struct object {
  enum object_kind kind;
  enum object_state state;
  uintptr_t base, end; /* for a dead object, where it ended */
  const uint64_t *end_word;
  /* NULL for the blocks of either heap. It may be in a library that has been unloaded. */
  const struct palloc_variable *variable;
};

#define NO_OBJECT ((struct object){.kind = OBJECT_UNKNOWN, .state = STATE_GONE})

/* The end word of memory that has no bounds, which is diverted once any of it is poisoned. */
extern INTERNAL uint64_t palloc_no_end;

/* What the table has at this base, which is in this leaf. If another variable has since taken the
 * spare granule, it counts as a stack variable with no descriptor, and so as stale. */
static inline struct object object_in_table(const struct variable_leaf *leaf, uintptr_t base) {
  const uint64_t *end_word = &leaf->words[granule_index(base)];
  uint64_t word = load_relaxed(*end_word);
  size_t spare = granule_index(base - PALLOC_GRANULE);
  if (unlikely(!granule_index(base)))
    leaf = variable_leaf(base - PALLOC_GRANULE);
  uintptr_t described = leaf && leaf->near[spare] == NEAR_PADDING ? leaf->words[spare] : 0;
  return (struct object){described & TABLE_KIND_MASK,
                         is_alive(word) ? STATE_LIVE : state_of(word),
                         base,
                         end_of(word),
                         end_word,
                         (const struct palloc_variable *)(described & ~TABLE_KIND_MASK)};
}

/* The object whose storage holds p. Of the dead, it finds only those of our heap: see fate.h.
 * Most callers use only some of the answer, and pay only for that part. */
static ALWAYS_INLINE struct object object_at(uintptr_t p) {
  struct slot slot = find_slot(p);
  uint64_t trailer = slot.trailer ? load_relaxed(*slot.trailer) : 0;
  /* A heap object is diverted when the program runs on it as a stack, or poisons it. */
  if (!slot.trailer || trailer & TRAILER_DIVERTED) {
    uintptr_t base;
    const struct variable_leaf *leaf = find_entry(p, &base);
    struct object entry = leaf ? object_in_table(leaf, base) : NO_OBJECT;
    if (entry.state == STATE_LIVE && entry_holds(leaf, base, entry.end, p))
      return entry;
  }
  trailer &= ~TRAILER_DIVERTED;
  if (!trailer)
    return (struct object){in_heap_window(p) ? OBJECT_HEAP : OBJECT_UNKNOWN,
                           STATE_GONE,
                           slot.base,
                           slot.base,
                           slot.trailer,
                           NULL};
  bool is_freed = trailer < slot.base;
  uintptr_t end = is_freed ? slot.base + trailer - 1 : true_end_at(slot.trailer) ?: trailer;
  return (struct object){
      OBJECT_HEAP, is_freed ? STATE_FREED : STATE_LIVE, slot.base, end, slot.trailer, NULL};
}

static inline bool object_is_live(const struct object *object) {
  return object->state == STATE_LIVE;
}

static inline bool object_is_in_table(const struct object *object) {
  return object->kind <= OBJECT_HOST;
}

static inline bool object_is_live_in_heap(const struct object *object) {
  return object->kind == OBJECT_HEAP && object_is_live(object);
}

/* In the heap's window, with no trace of an object. */
static inline bool object_is_vacant(const struct object *object) {
  return object->kind == OBJECT_HEAP && object->state == STATE_GONE;
}

/* Whether p points into the object or just past it. */
static inline bool object_spans(const struct object *object, uintptr_t p) {
  return object->base <= p && p <= object->end;
}

static inline bool object_holds(const struct object *object, uintptr_t address, size_t size) {
  return object_is_live(object) && object_spans(object, address) && size <= object->end - address;
}

#endif
