/* Stack variables past their time. A dead entry fails every filter, but the memory may have another
 * use by now that the table knows nothing of, such as a buffer of unchecked code. */
#ifndef PALLOC_OBJECTS_DEAD_H
#define PALLOC_OBJECTS_DEAD_H

#include "objects/fake_stack.h"

struct dead_variable {
  uintptr_t base, end;
  const uint64_t *end_word; /* NULL if there is none */
  unsigned state;
};

/* The dead variable whose storage holds p. It calls nothing, for the sake of the first stage. */
static inline struct dead_variable find_dead_variable(uintptr_t p) {
  const struct dead_variable none = {0, 0, NULL, 0};
  uintptr_t base = variable_base_at(p);
  struct variable_leaf *leaf = base ? variable_leaf(base) : NULL;
  if (!leaf)
    return none;
  uint64_t *end_word = &leaf->words[granule_index(base)];
  uint64_t word = __atomic_load_n(end_word, __ATOMIC_RELAXED);
  if (state_of(word) < PALLOC_OUT_OF_SCOPE_BYTE)
    return none;
  if (fake_slot_of(base) || (leaf->near[granule_index(base)] == 1 && base <= end_of(word) &&
                             granule_start(p) <= end_of(word)))
    return (struct dead_variable){base, end_of(word), end_word, state_of(word)};
  /* The lookup stub is less careful, and would fail on these remains again and again. */
  store_state(end_word, PALLOC_GONE_BYTE);
  return none;
}

/* The dead variable that an access both starts from and touches. A root alone proves nothing: a
 * 1-based view of a live array may lie anywhere. */
static inline struct dead_variable find_dead_target(uintptr_t root, uintptr_t address,
                                                    size_t size) {
  struct dead_variable dead = find_dead_variable(root);
  if (!dead.end_word)
    return dead;
  /* A slot's last variable may be smaller than the one that the root was made for. */
  uintptr_t limit = fake_slot_of(dead.base)
                        ? dead.base - PALLOC_GRANULE + fake_slot_size_at(dead.base)
                        : dead.end;
  if (!size || address >= limit || (address < dead.base && size <= dead.base - address))
    dead.end_word = NULL;
  return dead;
}

/* The kind of report for an access at `address` by the code at `pc`. NULL if the memory may be in
 * rightful use; the variable is then forgotten. */
const char *judge_dead_variable(const struct dead_variable *dead, uintptr_t address, uintptr_t pc);

/* A line for that report, or NULL. */
const char *hint_on_dead_variable(const struct dead_variable *dead);

/* Modules count up as they are loaded, and down again if they are later than version 1. */
extern INTERNAL size_t palloc_version_1_modules;

#endif
