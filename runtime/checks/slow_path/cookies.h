/* The poison on the count of an array of new[] sends every index into that array to the slow path.
 * So with guard_busy_arrays=0, an array that is in heavy use loses it. This is inline, for the
 * first stage. */
#ifndef PALLOC_CHECKS_COOKIES_H
#define PALLOC_CHECKS_COOKIES_H

#include "checks/slow_path/quick.h"

/* The accesses to diverted objects that may yet pass before an array loses its poison. The stubs
 * count it down too, and leave the last to the first stage. Relaxed: a lost count does no harm. */
extern INTERNAL int palloc_cookie_credit;

/* Relaxed: whether there has ever been any credit. */
extern INTERNAL bool palloc_cookies_wear;

static inline void renew_cookie_credit(void) {
  store_relaxed(palloc_cookie_credit, 65536);
  store_relaxed(palloc_cookies_wear, true);
}

/* For bounds that a good access has passed. */
static inline void wear_cookie(struct palloc_bounds bounds) {
  uint64_t word = load_relaxed(*bounds.end);
  if (!(word & TRAILER_DIVERTED) || !load_relaxed(palloc_cookies_wear) ||
      !in_heap_window(bounds.base))
    return;
  uintptr_t end = word & ~TRAILER_DIVERTED, cookie = bounds.base;
  if (!shadow_at(cookie)) /* It comes second if the elements are aligned to two words. */
    cookie += SHADOW_UNIT;
  if (shadow_at(cookie) != POISON_OF_COOKIE)
    return;
  int credit = load_relaxed(palloc_cookie_credit);
  if (credit > 0) {
    store_relaxed(palloc_cookie_credit, credit - 1);
    return;
  }
  renew_cookie_credit();
  if (!variable_leaf(bounds.base) && first_poisoned(cookie + SHADOW_UNIT, end) == end)
    cas_relaxed(*(uint64_t *)bounds.end, &word, end);
}

#endif
