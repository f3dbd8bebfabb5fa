/* A ring of freed blocks. It takes no lock, so fork needs no care. */
#include "objects/host_quarantine.h"

#include "objects/host_blocks.h"
#include "os/options.h"

#include <errno.h>

#define DEFAULT_LIMIT (16 * MIB)
#define RING_SIZE ((size_t)1 << 18)

/* All atomic. Whoever swaps a block out of the ring owns it. */
static uintptr_t ring[RING_SIZE];
static size_t added, removed, held_bytes;

static size_t limit(void) {
  if (options()->quarantine_size_mb)
    return options()->quarantine_size_mb * MIB;
  return option_or(options()->hold_freed, true) ? DEFAULT_LIMIT : 0;
}

/* The size comes from the table, since unchecked code may write to a freed block. */
static size_t charge(uintptr_t base) { return host_block_end(base) - base + 2 * PALLOC_GRANULE; }

static void hand_back(uintptr_t base) {
  int saved_errno = errno;
  object_end_and_erase(base);
  host_heap.free((void *)base);
  errno = saved_errno;
}

static void replace(size_t position, uintptr_t base) {
  uintptr_t old = __atomic_exchange_n(&ring[position % RING_SIZE], base, __ATOMIC_ACQ_REL);
  if (old) {
    __atomic_fetch_sub(&held_bytes, charge(old), __ATOMIC_RELAXED);
    hand_back(old);
  }
}

static bool is_over(size_t bytes) {
  return load_relaxed(held_bytes) > bytes ||
         load_relaxed(added) - load_relaxed(removed) >= RING_SIZE;
}

static void shrink_to(size_t bytes) {
  for (size_t oldest; is_over(bytes) && (oldest = load_relaxed(removed)) < load_relaxed(added);)
    if (__atomic_compare_exchange_n(&removed, &oldest, oldest + 1, false, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED))
      replace(oldest, 0);
}

void host_quarantine_add(uintptr_t base) {
  size_t bytes = charge(base), most = limit();
  if (bytes > most) {
    hand_back(base);
    return;
  }
  object_end(base, STATE_FREED);
  __atomic_fetch_add(&held_bytes, bytes, __ATOMIC_RELAXED);
  replace(__atomic_fetch_add(&added, 1, __ATOMIC_RELAXED), base);
  shrink_to(most);
}

bool host_quarantine_drain(void) {
  bool any = load_relaxed(held_bytes);
  shrink_to(0);
  return any;
}
