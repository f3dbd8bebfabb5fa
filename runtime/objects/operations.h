/* All that can happen to an object: it begins, is resized, is restricted and ends. Nothing else
 * writes an end word, but for the heap, as heap_objects.h begins, resizes and ends its objects, and
 * checked code, which ends and revives its stack variables with a store to the top byte.
 *
 * The room table follows. An object starts with none of the paint that its memory had before, and
 * loses its own as it dies or shrinks. One that is merely gone may keep it, as its memory then has
 * no bounds. */
#ifndef PALLOC_OBJECTS_OPERATIONS_H
#define PALLOC_OBJECTS_OPERATIONS_H

#include "objects/object.h"
#include "objects/shadow.h"
#include "palloc2/paint.h"

#include <string.h>

/* The change has to show first, as another thread may be painting there on demand. */
static inline void clear_paint_after_change(uintptr_t from, uintptr_t to) {
  if (room_table()) {
    room_fence();
    room_clear(from, to);
  }
}

/* Begin. */

/* A larger one goes unchecked. */
#define LARGEST_VARIABLE ((uint64_t)(UINT32_MAX - BLOCK_SIZE) * PALLOC_GRANULE)

static inline uintptr_t padded_end(uintptr_t base, size_t size) {
  return granule_start(base + size) + PALLOC_GRANULE;
}

/* For a stack variable that nobody is going to paint. object_begin does it for other objects. */
static inline void clear_older_paint(uintptr_t base, size_t size) {
  room_clear(base - PALLOC_BLANK_BEFORE, padded_end(base, size));
}

/* Enters an object in the table, and returns its end word. Without memory for the table the object
 * goes unchecked, and the word is one that holds no end. */
uint64_t *object_begin(uintptr_t base, size_t size, const struct palloc_variable *variable,
                       enum object_kind kind);

/* Up to this many, one test says that a variable stays within its leaf. */
#define FEW_GRANULES 32

/* The `near` entries of every variable, from its spare granule on. */
extern INTERNAL const int8_t palloc_near_pattern[1 + NEAR_GRANULES];

/* Copies between `width` and 2 * `width` entries as two pieces, which may overlap. */
static inline void copy_pattern(int8_t *to, size_t count, size_t width) {
  memcpy(to, palloc_near_pattern, width);
  memcpy(to + count - width, palloc_near_pattern + count - width, width);
}

/* The last step, once the `near` entries of the object at this granule are there. */
static inline uint64_t *object_begin_words(struct variable_leaf *leaf, size_t granule,
                                           uintptr_t end, const struct palloc_variable *variable,
                                           enum object_kind kind) {
  uint64_t *end_word = &leaf->words[granule];
  end_word[-1] = (uintptr_t)variable + kind;
  store_relaxed(*end_word, end);
  return end_word;
}

/* As object_begin, for a caller that has the spare granule's leaf. NULL if that will not do. */
static ALWAYS_INLINE uint64_t *object_begin_in(struct variable_leaf *leaf, uintptr_t base,
                                               size_t size, const struct palloc_variable *variable,
                                               enum object_kind kind) {
  size_t first = granule_index(base - PALLOC_GRANULE), count = size / PALLOC_GRANULE + 2;
  if (first > GRANULES_PER_LEAF - FEW_GRANULES)
    return NULL;
  if (likely(size < PALLOC_GRANULE))
    *(int16_t *)&leaf->near[first] = 1 << 8 | (uint8_t)NEAR_PADDING;
  else if (count <= 4)
    copy_pattern(&leaf->near[first], count, 2);
  else if (count <= 8)
    copy_pattern(&leaf->near[first], count, 4);
  else if (count <= 16)
    copy_pattern(&leaf->near[first], count, 8);
  else if (count <= FEW_GRANULES)
    copy_pattern(&leaf->near[first], count, 16);
  else if (count > 1 + NEAR_GRANULES || first + count > GRANULES_PER_LEAF)
    return NULL;
  else if (count <= 64)
    copy_pattern(&leaf->near[first], count, 32);
  else
    copy_pattern(&leaf->near[first], count, 64);
  return object_begin_words(leaf, first + 1, base + size, variable, kind);
}

/* Resize. */

/* For a live object in the table, up to the size that it began with. It is no longer diverted. */
static inline void object_resize(uintptr_t base, size_t size) {
  uint64_t *end_word = &variable_leaf(base)->words[granule_index(base)];
  uintptr_t old_end = end_of(load_relaxed(*end_word));
  store_relaxed(*end_word, base + size);
  if (base + size < old_end)
    clear_paint_after_change(base + size - smaller(size, PALLOC_MOST_ROOM), old_end);
}

/* Restrict. */

/* Poisons [from, to), or with POISON_NONE unpoisons it. It stops at the end of from's object. */
void object_restrict(uintptr_t from, uintptr_t to, enum poison poison);

/* Lets the heap object [base, end) be spare from `spare` on, which lies within it. False if that
 * takes object_restrict: there is no such object, it is diverted, or memory is short. Only one
 * thread may do this at a time. */
static inline bool object_restrict_tail(uintptr_t base, uintptr_t end, uintptr_t spare) {
  struct slot slot = find_slot(base);
  if (!slot.trailer || slot.base != base || is_diverted(slot.trailer) ||
      (true_end_at(slot.trailer) != end && !palloc2_record_true_end(base, end)))
    return false;
  uintptr_t old_spare = load_relaxed(*slot.trailer);
  store_release(*(uint64_t *)slot.trailer, spare);
  if (room_table() && spare > old_spare)
    paint_own_part(room_table(), base, larger(base, old_spare), spare);
  else if (room_table() && spare < old_spare)
    palloc2_lower_end(base, smaller(end, old_spare), spare);
  return true;
}

/* Inline lookups give a variable on a stack in the heap the bounds of that whole stack. This sends
 * them to the slow path, which finds the variable. A fiber's stack elsewhere is registered. */
void adopt_stack(const void *low, size_t size, bool is_of_fiber);

/* End. */

/* Sets the state of the object that starts at this granule of this leaf, and leaves its paint. */
static inline void object_end_in(struct variable_leaf *leaf, size_t granule,
                                 enum object_state state) {
  store_relaxed(((uint8_t *)&leaf->words[granule])[STATE_SHIFT / 8], state);
}

void object_end(uintptr_t base, enum object_state state);

/* Ends it and also takes it out of the table, as its memory goes to code that will enter nothing
 * there. What was left of it would slow down every check on that memory. */
void object_end_and_erase(uintptr_t base);

#endif
