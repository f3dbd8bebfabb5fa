/* What compiled code assumes of the runtime. The pass, the runtime and the inline query share it.
 *
 * Checked objects have these values built in. A change to any of them needs a new version, new
 * symbol names, and a runtime that still serves the old ones.
 *
 * Version 2 adds the room table to version 1, and changes nothing else. So a name that ends in _v1
 * serves both, and objects of both link together. */
#ifndef PALLOC_ABI_H
#define PALLOC_ABI_H

#define PALLOC_ABI_VERSION 2

/* The zone of address p is (p >> PALLOC_ZONE_SHIFT) % PALLOC_ZONE_COUNT. Only a test build of the
 * heap, which no checked code links, may choose another shift. */
#ifndef PALLOC_ZONE_SHIFT
#define PALLOC_ZONE_SHIFT 37
#endif
#define PALLOC_ZONE_COUNT 2048

/* The last bytes of a slot. They hold the address just past the object while it is live, and a
 * value that is below every heap address, compared as signed, at all other times. */
#define PALLOC_TRAILER_SIZE 8

#ifndef __ASSEMBLER__
#include <stdint.h>

/* For an address p below its zone's limit:
 *
 *   base    = (high 64 bits of p * reciprocal) * slot_size
 *   trailer = base + slot_size - PALLOC_TRAILER_SIZE
 *
 * and the trailer stays readable for the rest of the process's life. Every other address, huge
 * objects included, is looked up by the runtime. An all-zero entry is a zone with no slots.
 *
 * The heap alone writes the table. It sets a zone's reciprocal and slot size once, before the
 * first limit, and only ever raises a limit, with release order, after mapping the memory. */
struct palloc_zone {
  uint64_t limit;
  uint64_t reciprocal;
  uint64_t slot_size;
  uint64_t unused;
};

#ifdef __cplusplus
extern "C" {
#endif
extern struct palloc_zone __palloc_zones_v1[PALLOC_ZONE_COUNT];
#ifdef __cplusplus
}
#endif
#endif

#endif
