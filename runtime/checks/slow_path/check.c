/* The ways into the slow path from C. Each runs the first stage, and then the second if need be. */
#include "checks/slow_path/check.h"

struct palloc_bounds __palloc_lookup(uintptr_t root) { return palloc_find_bounds(root); }

static NOINLINE struct palloc_bounds check_in_stages(uintptr_t root, uintptr_t address, size_t size,
                                                     uintptr_t how, uintptr_t pc) {
  struct palloc_bounds bounds = palloc_check_quickly(root, address, size, how);
  if (bounds.end || kind_of(how) == PALLOC_PROBE)
    return bounds;
  return palloc_check_fully(root, address, size, how, (struct site){pc, NULL});
}

/* The bytes from `address` to the end of the slot's object; negative if it is not inside. */
static inline int64_t room_in_slot(struct slot slot, uintptr_t address) {
  if (!slot.trailer || (int64_t)address < (int64_t)slot.base)
    return -1;
  int64_t end = (int64_t)load_relaxed(*slot.trailer);
  return end < (int64_t)address ? -1 : end - (int64_t)address;
}

static inline bool slot_holds(struct slot slot, uintptr_t address, size_t size) {
  int64_t room = room_in_slot(slot, address);
  return room >= 0 && size <= (uint64_t)room;
}

/* Unoptimised code makes a call for every access. So these three first do what an inline filter
 * would, each for its own kind of root. */

static NOINLINE struct palloc_bounds
check_outside_classes(uintptr_t root, uintptr_t address, size_t size, uintptr_t how, uintptr_t pc) {
  struct slot slot = unlikely(in_heap_window(root)) ? find_other_slot(root) : find_variable(root);
  if (likely(slot_holds(slot, address, size)))
    return (struct palloc_bounds){slot.base, slot.trailer};
  return check_in_stages(root, address, size, how, pc);
}

struct palloc_bounds __palloc_check(uintptr_t root, uintptr_t address, size_t size, uintptr_t how) {
  if (unlikely(how > PALLOC_HOW_MASK) && variable_of(how)) {
    if (likely(fits_variable(variable_of(how), address - root, size)))
      return unbounded;
  } else if (likely(is_in_size_class(root))) {
    struct slot slot = slot_in_size_class(root);
    if (likely(slot_holds(slot, address, size)))
      return (struct palloc_bounds){slot.base, slot.trailer};
  } else {
    return check_outside_classes(root, address, size, how, CALLER);
  }
  return check_in_stages(root, address, size, how, CALLER);
}

void __palloc_check_at(uintptr_t root, uintptr_t packed) {
  uintptr_t end = root + (packed >> PALLOC_PACKED_OFFSET_SHIFT);
  if (likely(is_in_size_class(root)) &&
      likely((int64_t)end <= (int64_t)load_relaxed(*slot_in_size_class(root).trailer)))
    return;
  size_t size = (uint16_t)packed >> PALLOC_PACKED_SIZE_SHIFT;
  check_outside_classes(root, end - size, size, packed & PALLOC_HOW_MASK, CALLER);
}

/* Each string that goes to libc needs its room, so the search for poison must be short. */
#define POISON_SEARCH ((size_t)16 << 10)

static NOINLINE size_t room_in_stages(uintptr_t root, uintptr_t address) {
  struct palloc_bounds bounds = palloc_check_quickly(root, address, 1, PALLOC_PROBE);
  if (!bounds.end)
    bounds = palloc_check_fully(root, address, 1, PALLOC_PROBE, (struct site){0, NULL});
  if (!bounds.end)
    return 0;
  uintptr_t end = load_relaxed(*bounds.end) & ~TRAILER_DIVERTED;
  size_t room = bounds.end == &palloc_no_end ? SIZE_MAX : end > address ? end - address : 0;
  size_t searched = smaller(room, POISON_SEARCH);
  size_t usable = unpoisoned_run(bounds.end, address, searched);
  return usable < searched ? usable : room;
}

size_t room_by_lookup(uintptr_t root, uintptr_t address) {
  if (!in_heap_window(root) && !variable_base_in(variable_leaf(root), root) &&
      !is_diverted(&palloc_no_end))
    return SIZE_MAX;
  struct slot slot = find_slot(root);
  int64_t room = room_in_slot(slot.trailer ? slot : find_variable(root), address);
  return room > 0 ? (size_t)room : room_in_stages(root, address);
}
