/* Which bytes are poisoned. None of it takes a lock or faults.
 *
 * One shadow byte describes 8 bytes, of which only a tail can be poisoned. That is coarser than it
 * need be, but it is AddressSanitizer's rule, and annotated programs rely on its slack.
 *
 * The shadow counts only within an object whose end word is diverted, so poison dies with its
 * object, and a program that poisons nothing never gets here. Memory without bounds shares one end
 * word, palloc_no_end. A variable's memory may go on to be part of that, or of a stack in the heap,
 * so its poison is marked as a variable's.
 *
 * A container that is a whole heap object, with its spare capacity last, needs no shadow: the heap
 * keeps that as a spare tail, and checks before it stay on the fast path. */
#ifndef PALLOC_OBJECTS_SHADOW_H
#define PALLOC_OBJECTS_SHADOW_H

#define SHADOW_SHIFT 3

#ifndef __ASSEMBLER__
#include "objects/object.h"

#define SHADOW_UNIT ((uintptr_t)1 << SHADOW_SHIFT)
#define SHADOW_LEAF_SPAN ((uintptr_t)1 << LEAF_SHIFT)

/* A shadow byte is 0, or one of these plus the number of bytes that are still usable. */
enum poison {
  POISON_NONE = 0,
  POISON_BY_USER = 8,
  POISON_BY_CONTAINER = 16,
  POISON_OF_COOKIE = 24, /* the count before an array of new[] */
  POISON_OF_ORDER = 32,  /* a global that the running initialiser must not use */
};

/* The accesses that poison lets through. Both are relaxed atomics. */
struct poison_excuses {
  bool cookie_reads;      /* some module's delete[] reads the count as it would any other word */
  uintptr_t order_thread; /* if not 0, the only thread that POISON_OF_ORDER holds for */
};

extern INTERNAL struct poison_excuses poison_excuses;

/* Added to those for an object in the table of variables. */
#define POISON_OF_VARIABLE 64

/* Each byte is written by the thread that owns the memory that it describes. */
extern INTERNAL struct sparse_map palloc_poison_map;

/* Relaxed: set before the shadow gets its first leaf. */
extern INTERNAL bool palloc_has_shadow;
static inline bool has_shadow(void) { return load_relaxed(palloc_has_shadow); }

/* Takes the poison off memory that is new or has gone, whatever objects it has. It writes only
 * where there is some. */
void shadow_erase(uintptr_t from, uintptr_t to);

static inline size_t shadow_index(uintptr_t p) { return p % SHADOW_LEAF_SPAN / SHADOW_UNIT; }

static inline uint8_t shadow_at(uintptr_t p) {
  const uint8_t *leaf = sparse_map_leaf(&palloc_poison_map, p);
  return leaf ? leaf[shadow_index(p)] : 0;
}

static inline size_t usable_bytes(uint8_t shadow) {
  return shadow ? shadow % SHADOW_UNIT : SHADOW_UNIT;
}

static inline bool is_diverted(const uint64_t *end_word) {
  return load_relaxed(*end_word) & TRAILER_DIVERTED;
}

/* The first poisoned address in [from, to), or `to`. */
static inline uintptr_t first_poisoned(uintptr_t from, uintptr_t to) {
  typedef uint64_t __attribute__((may_alias)) shadow_word;
  const uintptr_t word_span = SHADOW_UNIT * sizeof(shadow_word);
  for (uintptr_t p = from & -SHADOW_UNIT, step; p < to; p += step) {
    const uint8_t *leaf = sparse_map_leaf(&palloc_poison_map, p);
    if (!leaf) {
      step = SHADOW_LEAF_SPAN - p % SHADOW_LEAF_SPAN;
    } else if (!((const shadow_word *)leaf)[shadow_index(p) / sizeof(shadow_word)]) {
      step = word_span - p % word_span;
    } else if (!leaf[shadow_index(p)]) {
      step = SHADOW_UNIT;
    } else {
      p += usable_bytes(leaf[shadow_index(p)]);
      return p < from ? from : p < to ? p : to;
    }
  }
  return to;
}

/* The same for memory that has this end word, without what an earlier variable left there. */
static inline uintptr_t first_poisoned_in(const uint64_t *end_word, uintptr_t from, uintptr_t to) {
  uintptr_t p;
  while (
      (p = first_poisoned(from, to)) < to && shadow_at(p) & POISON_OF_VARIABLE &&
      (end_word == &palloc_no_end || (in_heap_window(p) && find_variable(p).trailer != end_word)))
    from = (p | (SHADOW_UNIT - 1)) + 1;
  return p;
}

/* Where the spare tail of an object that is not diverted starts; at least its end if it has none.
 */
static inline uintptr_t spare_start(const uint64_t *end_word) {
  return true_end_at(end_word) ? load_relaxed(*end_word) : UINTPTR_MAX;
}

/* How many of `size` bytes are usable, in memory that has this end word. A wild size is searched
 * only so far. */
static inline size_t unpoisoned_run(const uint64_t *end_word, uintptr_t address, size_t size) {
  const size_t longest_search = (size_t)1 << 30;
  if ((intptr_t)address < 0)
    return size;
  uintptr_t to = address + smaller(size, longest_search);
  if (!is_diverted(end_word)) {
    uintptr_t spare = spare_start(end_word);
    return spare >= to ? size : spare > address ? spare - address : 0;
  }
  uintptr_t poisoned = first_poisoned_in(end_word, address, to);
  return poisoned == to ? size : poisoned - address;
}

/* For the leak check, which follows no pointer that lies in poison. */
bool is_poisoned_in_heap(uintptr_t p);

/* The sort of poison that an access meets first. */
static inline enum poison poison_met(const uint64_t *end_word, uintptr_t address, size_t size) {
  if (!is_diverted(end_word))
    return true_end_at(end_word) ? POISON_BY_CONTAINER : POISON_NONE;
  uintptr_t p = first_poisoned_in(end_word, address, address + size);
  return p == address + size ? POISON_NONE : shadow_at(p) % POISON_OF_VARIABLE & -SHADOW_UNIT;
}
#endif

#endif
