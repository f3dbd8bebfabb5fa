/* The slow path, for the rest of the runtime. */
#ifndef PALLOC_CHECKS_CHECK_H
#define PALLOC_CHECKS_CHECK_H

#include "checks/slow_path/quick.h"
#include "report/report.h"

/* Where in the program a check is made. */
struct site {
  uintptr_t pc;
  const char *function; /* the libc function that is being called, or NULL */
};

static inline struct report_access describe_check(uintptr_t address, size_t size, uintptr_t how,
                                                  struct site site) {
  return (struct report_access){.address = address,
                                .size = size,
                                .is_write = kind_of(how) == PALLOC_WRITE,
                                .brief = how & PALLOC_BRIEF,
                                .function = site.function,
                                .pc = site.pc};
}

/* The second stage, which decides all that the first leaves. */
INTERNAL struct palloc_bounds palloc_check_fully(uintptr_t root, uintptr_t address, size_t size,
                                                 uintptr_t how, struct site site);

/* False if the storage of no heap object or variable holds `address`. */
bool describe_object_at(uintptr_t address, struct report_object *described);

/* False if the root's bounds are those of a variable that is no longer there, which is then
 * forgotten. `pc` is that of the site. */
bool confirm_bounds(uintptr_t root, uintptr_t pc);

struct report_object describe_for_report(const struct object *object);

size_t room_by_lookup(uintptr_t root, uintptr_t address);

/* As room_at, with no call: 0 in the rare cases. */
static ALWAYS_INLINE size_t quick_room_at(uintptr_t root, uintptr_t address) {
  if (!root)
    return SIZE_MAX;
  uint64_t base = root, end;
  if (is_in_size_class(root)) {
    struct slot slot = slot_in_size_class(root);
    base = slot.base;
    end = load_relaxed(*slot.trailer);
  } else {
    end = nearby_end(root);
  }
  return likely(base <= address && address < end && !state_of(end)) ? end - address : 0;
}

/* How many bytes from `address` on this root may access: SIZE_MAX if it has no bounds. A result
 * that is too small for an access is to be confirmed by palloc_check_fully. */
static inline size_t room_at(uintptr_t root, uintptr_t address) {
  return quick_room_at(root, address) ?: room_by_lookup(root, address);
}

#endif
