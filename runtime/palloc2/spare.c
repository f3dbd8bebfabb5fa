/* Records and forgets the true ends of objects that have a spare tail. */
#include "palloc2/spare.h"

#include "palloc2/bounds.h"

bool palloc2_has_spares;

bool palloc2_record_true_end(uintptr_t base, uintptr_t end) {
  struct slot slot = find_slot(base);
  uint64_t *record = slot_end(slot) == end
                         ? make_cell(CELL_TRUE_END, key_of_granule((uintptr_t)slot.trailer))
                         : NULL;
  if (!record)
    return false;
  palloc2_watch(base); /* so that its free leaves the fast path, which trusts the trailer */
  if (!load_relaxed(palloc2_has_spares))
    store_relaxed(palloc2_has_spares, true);
  store_relaxed(*record, end);
  return true;
}

void palloc2_forget_spare(uint64_t *trailer) {
  uint64_t *record = find_cell(CELL_TRUE_END, key_of_granule((uintptr_t)trailer));
  store_relaxed(*trailer, *record | (load_relaxed(*trailer) & TRAILER_DIVERTED));
  store_release(*record, 0);
}
