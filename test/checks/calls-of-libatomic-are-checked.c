// RUN: %cases -- %palloc_cc --palloc-level=writes -DONLY_WRITES %s -latomic
// RUN: %cases -- %palloc_cc %s -latomic
#include "cases.h"

struct triple {
  long a, b, c;
};
static struct triple value;

static struct triple *with_room(long size) { return (struct triple *)bytes(size); }

CLEAN(all_within_bounds) {
  __atomic_store(with_room(24), with_room(24), __ATOMIC_RELAXED);
  __atomic_load(with_room(24), with_room(24), __ATOMIC_RELAXED);
  __atomic_exchange(with_room(24), with_room(24), with_room(24), __ATOMIC_RELAXED);
  __atomic_compare_exchange(with_room(24), with_room(24), with_room(24), 0, 0, 0);
}

REPORTS(store, HEAP) { __atomic_store(with_room(23), &value, __ATOMIC_RELAXED); }
REPORTS(result_of_a_load, HEAP) { __atomic_load(&value, with_room(23), __ATOMIC_RELAXED); }
REPORTS(exchange, HEAP) { __atomic_exchange(with_room(23), &value, &value, __ATOMIC_RELAXED); }
REPORTS(expected, HEAP) { __atomic_compare_exchange(&value, with_room(23), &value, 0, 0, 0); }
REPORTS(wide_integer, HEAP) { __atomic_fetch_add((__int128 *)bytes(15), 1, __ATOMIC_RELAXED); }

#ifndef ONLY_WRITES
REPORTS(load, HEAP) { __atomic_load(with_room(23), &value, __ATOMIC_RELAXED); }
#endif
