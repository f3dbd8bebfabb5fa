/* Records and forgets the true ends of objects that have a spare tail. */
#include "palloc2/spare.h"

#include "palloc2/bounds.h"
#include "palloc2/layout.h"

struct sparse_map palloc2_true_ends;
bool palloc2_has_spares;

/* NULL if there is no memory. */
static uint64_t *record_for(const uint64_t *trailer) {
  uint64_t *leaf = sparse_map_make_leaf(&palloc2_true_ends, (uintptr_t)trailer,
                                        GRANULES_PER_LEAF * sizeof *leaf);
  return leaf ? &leaf[granule_index((uintptr_t)trailer)] : NULL;
}

bool palloc2_record_true_end(uintptr_t base, uintptr_t end) {
  struct slot slot = find_slot(base);
  uint64_t *record = slot_end(slot) == end ? record_for(slot.trailer) : NULL;
  if (!record)
    return false;
  palloc2_watch(base); /* so that its free leaves the fast path, which trusts the trailer */
  if (!load_relaxed(palloc2_has_spares))
    store_relaxed(palloc2_has_spares, true);
  store_relaxed(*record, end);
  return true;
}

void palloc2_forget_spare(uint64_t *trailer) {
  uint64_t *record = record_for(trailer);
  store_relaxed(*trailer, *record | (load_relaxed(*trailer) & TRAILER_DIVERTED));
  store_release(*record, 0);
}
