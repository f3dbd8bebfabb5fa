/* Finds the stores into freed objects that no check sees, such as a prebuilt library's. A digest of
 * an object is taken as it is freed, and compared as it is released from holding, or at exit. The
 * contents are left as they are, so a program that reads them runs as it did. */
#ifndef PALLOC_OBJECTS_DIGESTS_H
#define PALLOC_OBJECTS_DIGESTS_H

#include "fast_path.h"

#ifdef HEAP_CAN_HOLD

/* How many bytes of an object a digest covers; 0 while there are none. Set once, by digests_start.
 */
extern INTERNAL size_t digest_limit;

/* Call it once, before any object is freed. */
void digests_start(void);

INTERNAL void digest_record(uintptr_t base, size_t size);

/* For a live object that is about to be freed. */
static inline void digest_take(const void *p, size_t size) {
  if (digest_limit)
    digest_record((uintptr_t)p, size);
}

/* For one that is about to be resized, and so may be freed. Drop the digest if that fails. */
void digest_take_if_outgrown(const void *p, size_t size, size_t new_size);

/* Takes any address. */
void digest_drop(uintptr_t base);

#else

#define digests_start() ((void)0)
#define digest_take(p, size) ((void)0)
#define digest_take_if_outgrown(p, size, new_size) ((void)0)
#define digest_drop(base) ((void)0)

#endif

#endif
