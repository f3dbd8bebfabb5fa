/* A live object may have a *spare* tail that the program must not touch, as a vector's unused
 * capacity is. Its trailer then holds the start of that tail, so that inline checks pass before it
 * and fail in it. The object's true end is kept in a cell, until it is freed or resized. */
#ifndef PALLOC_PALLOC2_SPARE_H
#define PALLOC_PALLOC2_SPARE_H

#include "palloc2/cells.h"

/* Relaxed atomic, set before the first true end. */
extern INTERNAL bool palloc2_has_spares;

/* 0 unless this is the trailer of an object that has had a spare tail. Takes any address. */
static inline uintptr_t true_end_at(const uint64_t *trailer) {
  if (likely(!load_relaxed(palloc2_has_spares)))
    return 0;
  const uint64_t *record = find_cell(CELL_TRUE_END, key_of_granule((uintptr_t)trailer));
  return record ? load_relaxed(*record) : 0;
}

/* The end of the slot's object if it is live; otherwise a value below the slot's base. */
static inline uintptr_t slot_end(struct slot slot) {
  return true_end_at(slot.trailer) ?: load_relaxed(*slot.trailer) & ~TRAILER_DIVERTED;
}

/* Whether [base, end) is a live object and its true end could be recorded. */
bool palloc2_record_true_end(uintptr_t base, uintptr_t end);

/* Puts the true end back in the trailer of an object that has one on record. */
void palloc2_forget_spare(uint64_t *trailer);

#endif
