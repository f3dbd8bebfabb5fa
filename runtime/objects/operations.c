/* Begins and ends the objects in the table of variables. */
#include "objects/operations.h"

_Static_assert(offsetof(struct variable_leaf, near) == LEAF_NEAR, "the stubs");
_Static_assert(offsetof(struct variable_leaf, far) == LEAF_FAR, "the stubs");
_Static_assert(offsetof(struct variable_leaf, words) == LEAF_WORDS, "the stubs");
_Static_assert(PALLOC_GRANULE == 1 << GRANULE_SHIFT, "the stubs");

/* The `near` entries of a global or a host's block this large are left as they are, nearly always
 * 0, so that registering it takes no time and no memory. */
#define LARGE_GLOBAL (1 * MIB)

struct sparse_map palloc_variable_map;

#define EIGHT_FROM(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7
#define FORTY_FROM(n)                                                                              \
  EIGHT_FROM(n), EIGHT_FROM((n) + 8), EIGHT_FROM((n) + 16), EIGHT_FROM((n) + 24),                  \
      EIGHT_FROM((n) + 32)

const int8_t palloc_near_pattern[1 + NEAR_GRANULES] = {
    NEAR_PADDING, 1, 2, 3, 4, 5, 6, 7, FORTY_FROM(8), FORTY_FROM(48), FORTY_FROM(88)};

/* Fills in the part [from, to) of a variable that lies in one leaf. */
static void describe_part(struct variable_leaf *leaf, uintptr_t base, uintptr_t from, uintptr_t to,
                          bool clear_near) {
  uintptr_t near_end = base + NEAR_GRANULES * PALLOC_GRANULE;
  if (from < near_end) {
    size_t skipped = (from + PALLOC_GRANULE - base) / PALLOC_GRANULE;
    memcpy(&leaf->near[granule_index(from)], &palloc_near_pattern[skipped],
           (smaller(to, near_end) - from) / PALLOC_GRANULE);
    from = near_end;
  }
  if (from >= to)
    return;
  if (clear_near)
    memset(&leaf->near[granule_index(from)], 0, (to - from) / PALLOC_GRANULE);
  for (uintptr_t block = align_down(from, BLOCK_SIZE); block < to; block += BLOCK_SIZE)
    leaf->far[block % LEAF_SPAN / BLOCK_SIZE] = (block + BLOCK_SIZE - base) / PALLOC_GRANULE;
}

uint64_t *object_begin(uintptr_t base, size_t size, const struct palloc_variable *variable,
                       enum object_kind kind) {
  static uint64_t unused_end_word;
  uintptr_t spare = base - PALLOC_GRANULE;
  uintptr_t limit = padded_end(base, size);
  if (size > LARGEST_VARIABLE)
    return &unused_end_word;

  for (uintptr_t from = spare, to; from < limit; from = to) {
    to = smaller(limit, align_down(from, LEAF_SPAN) + LEAF_SPAN);
    struct variable_leaf *leaf = variable_leaf(from);
    if (!leaf && in_heap_window(from))
      palloc2_expect_variables(from);
    if (!leaf && !(leaf = sparse_map_make_leaf(&palloc_variable_map, from, sizeof *leaf))) {
      if (from > base)
        object_end(base, STATE_GONE);
      return &unused_end_word;
    }
    describe_part(leaf, base, from, to, kind < OBJECT_GLOBAL || size < LARGE_GLOBAL);
  }
  variable_leaf(spare)->words[granule_index(spare)] = (uintptr_t)variable + kind;
  uint64_t *end_word = &variable_leaf(base)->words[granule_index(base)];
  store_relaxed(*end_word, base + size);
  if (kind >= OBJECT_GLOBAL)
    clear_paint_after_change(base - PALLOC_BLANK_BEFORE, limit);
  return end_word;
}

void object_end(uintptr_t base, enum object_state state) {
  struct variable_leaf *leaf = variable_leaf(base);
  if (!leaf)
    return;
  uintptr_t end = end_of(load_relaxed(leaf->words[granule_index(base)]));
  object_end_in(leaf, granule_index(base), state);
  if (state != STATE_GONE)
    clear_paint_after_change(base, end);
}

/* Each entry leads to the base, and says how far off that is, so the first that does not ends it.
 */
void object_end_and_erase(uintptr_t base) {
  object_end(base, STATE_GONE);
  uintptr_t p = base;
  for (struct variable_leaf *leaf; (leaf = variable_leaf(p)); p += PALLOC_GRANULE) {
    int8_t *near = &leaf->near[granule_index(p)];
    if (*near != (intptr_t)(p - base) / PALLOC_GRANULE + 1)
      break;
    *near = 0;
  }
  if (p - base < (uintptr_t)NEAR_GRANULES * PALLOC_GRANULE)
    return;
  p = align_down(p, BLOCK_SIZE);
  for (struct variable_leaf *leaf; (leaf = variable_leaf(p)); p += BLOCK_SIZE) {
    uint32_t *far = &leaf->far[granule_index(p) >> (BLOCK_SHIFT - GRANULE_SHIFT)];
    if (*far != (p + BLOCK_SIZE - base) / PALLOC_GRANULE)
      break;
    *far = 0;
  }
}

void __palloc_end_stack(uintptr_t low, uintptr_t high, uintptr_t top_byte) {
  for (uintptr_t from = granule_start(low), to; from < high; from = to) {
    to = smaller(high, align_down(from, LEAF_SPAN) + LEAF_SPAN);
    struct variable_leaf *leaf = variable_leaf(from);
    if (!leaf)
      continue;
    int8_t *entry = &leaf->near[granule_index(from)], *end = entry + (to - from) / PALLOC_GRANULE;
    for (; (entry = memchr(entry, 1, end - entry)); entry++)
      if (is_alive(leaf->words[entry - leaf->near]))
        object_end(align_down(from, LEAF_SPAN) + (entry - leaf->near) * PALLOC_GRANULE, top_byte);
  }
}
