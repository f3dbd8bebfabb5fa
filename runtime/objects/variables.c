/* Writes the table of stack and global variables. */
#include "objects/variables.h"

#include "os/memory.h"

#include <string.h>

_Static_assert(offsetof(struct variable_leaf, near) == LEAF_NEAR, "the stubs");
_Static_assert(offsetof(struct variable_leaf, far) == LEAF_FAR, "the stubs");
_Static_assert(offsetof(struct variable_leaf, words) == LEAF_WORDS, "the stubs");
_Static_assert(PALLOC_GRANULE == 1 << GRANULE_SHIFT, "the stubs");

/* The `near` entries of a global this large are left as they are, nearly always 0, so that
 * registering it takes no time and no memory. */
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

uint64_t *register_variable(uintptr_t base, size_t size, const struct palloc_variable *variable) {
  static uint64_t unused_end_word;
  uintptr_t spare = base - PALLOC_GRANULE;
  uintptr_t limit = granule_start(base + size) + PALLOC_GRANULE;
  if (size / PALLOC_GRANULE > UINT32_MAX - BLOCK_SIZE)
    return &unused_end_word;

  for (uintptr_t from = spare, to; from < limit; from = to) {
    to = smaller(limit, align_down(from, LEAF_SPAN) + LEAF_SPAN);
    struct variable_leaf *leaf = variable_leaf(from);
    if (!leaf && !(leaf = sparse_map_make_leaf(&palloc_variable_map, from, sizeof *leaf))) {
      if (from > base)
        unregister_variable(base);
      return &unused_end_word;
    }
    describe_part(leaf, base, from, to, !variable->is_global || size < LARGE_GLOBAL);
  }
  variable_leaf(spare)->words[granule_index(spare)] = (uintptr_t)variable;
  uint64_t *end_word = &variable_leaf(base)->words[granule_index(base)];
  __atomic_store_n(end_word, base + size, __ATOMIC_RELAXED);
  return end_word;
}

void set_variable_state(uintptr_t base, unsigned state) {
  struct variable_leaf *leaf = variable_leaf(base);
  if (leaf)
    store_state(&leaf->words[granule_index(base)], state);
}

void __palloc_end_stack(uintptr_t low, uintptr_t high, uintptr_t top_byte) {
  for (uintptr_t from = granule_start(low), to; from < high; from = to) {
    to = smaller(high, align_down(from, LEAF_SPAN) + LEAF_SPAN);
    struct variable_leaf *leaf = variable_leaf(from);
    if (!leaf)
      continue;
    int8_t *entry = &leaf->near[granule_index(from)], *end = entry + (to - from) / PALLOC_GRANULE;
    for (; (entry = memchr(entry, 1, end - entry)); entry++) {
      uint64_t *end_word = &leaf->words[entry - leaf->near];
      if (is_alive(*end_word))
        store_state(end_word, top_byte);
    }
  }
}

void __palloc_leave_stack(uintptr_t low, uintptr_t high) {
  __palloc_end_stack(low, high, PALLOC_GONE_BYTE);
}
