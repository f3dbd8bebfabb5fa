/* Overflows from an array field or a row into the rest of its object. */
#ifndef PALLOC_CHECKS_FIELDS_H
#define PALLOC_CHECKS_FIELDS_H

#include "checks/slow_path/check.h"

/* One field of one object. */
struct field_bounds {
  uintptr_t base;
  size_t size;
  const struct palloc_field *field; /* NULL if there are no bounds */
};

static inline size_t room_in_field(struct field_bounds bounds, uintptr_t address) {
  if (!bounds.field)
    return SIZE_MAX;
  size_t offset = address - bounds.base;
  if (offset > bounds.size)
    return 0;
  return bounds.size == PALLOC_ENDLESS_FIELD ? SIZE_MAX : bounds.size - offset;
}

/* Reports an access that leaves the field. One that also leaves the object is for the object's own
 * check, which must have come first. */
void check_in_field(struct field_bounds bounds, uintptr_t address, size_t size, unsigned kind,
                    struct site site);

#endif
