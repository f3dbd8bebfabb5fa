/* Objects too large for a size class, and those that keep growing. Each has a mapping of its own.
 * The caller of a function that changes one is inside its heap, which is how a freeze stops it. */
#ifndef PALLOC_PALLOC2_HUGE_H
#define PALLOC_PALLOC2_HUGE_H

#include "heap/heap.h"
#include "palloc2/layout.h"

#define MAX_HUGE_OBJECT (HEAP_END - HUGE_START - 1)

extern INTERNAL struct os_lock palloc2_huge_lock;

/* The memory is zero. A `dense` object is expected to be written throughout. */
enum os_map_result palloc2_huge_alloc(size_t size, size_t alignment, bool dense, uintptr_t *result);

/* Resizes a live object without copying, and returns its base; 0 if that cannot be done. If the
 * base has changed, the old object counts as freed, and the caller must release it. */
uintptr_t palloc2_huge_resize(uintptr_t base, size_t size);

/* Clears an object's entries in the room table, once its trailer says "freed". */
void palloc2_clear_huge(uintptr_t base, size_t size);

/* Takes an object whose trailer says "freed" out of the heap. Its addresses can be used again at
 * once or, if `keep_addresses`, after palloc2_huge_reuse. */
void palloc2_huge_release(uintptr_t base, bool still_mapped, bool keep_addresses);
void palloc2_huge_reuse(size_t first_chunk);

/* The bytes mapped for an object of this size. */
size_t palloc2_huge_mapped_size(size_t size);

/* The first object at or after `address` that has not been released, or 0. */
uintptr_t palloc2_huge_next(uintptr_t address);

struct huge_usage {
  size_t bytes, count;
};

struct huge_usage palloc2_huge_usage(void);

#endif
