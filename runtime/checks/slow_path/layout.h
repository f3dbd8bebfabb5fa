/* The numbers that the assembly stubs share with the C files, which check them against their
 * structures. */
#ifndef PALLOC_CHECKS_LAYOUT_H
#define PALLOC_CHECKS_LAYOUT_H

#include "checks/abi.h"
#include "objects/shadow.h"
#include "objects/variables.h"

/* struct palloc_zone */
#define ZONE_SIZE_SHIFT 5
#define ZONE_LIMIT 0
#define ZONE_RECIPROCAL 8
#define ZONE_SLOT_SIZE 16

/* The cache of permitted roots: (low half of root * multiplier) >> (32 - bits) picks an entry. */
#define PERMITTED_ROOT_BITS 12
#define PERMITTED_ROOT_MULTIPLIER 0x61c88647
#define PERMITTED_ROOT_SIZE_SHIFT 5

/* struct huge_chunk, and the addresses that one covers. */
#define STUB_CHUNK_SIZE_SHIFT 4
#define STUB_CHUNK_SHIFT 25

#endif
