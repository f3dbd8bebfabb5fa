/* The numbers that the assembly stubs share with the C files, which check them against their
 * structures. */
#ifndef PALLOC_CHECKS_LAYOUT_H
#define PALLOC_CHECKS_LAYOUT_H

#include "checks/abi.h"
#include "palloc2/sparse_map.h"

/* struct palloc_zone */
#define ZONE_SIZE_SHIFT 5
#define ZONE_LIMIT 0
#define ZONE_RECIPROCAL 8
#define ZONE_SLOT_SIZE 16

/* Offsets in struct variable_leaf, whose `far` entries cover a block each. */
#define BLOCK_SHIFT 10
#define LEAF_NEAR 0
#define LEAF_FAR GRANULES_PER_LEAF
#define LEAF_WORDS (LEAF_FAR + 4 * (1 << (LEAF_SHIFT - BLOCK_SHIFT)))

/* A byte of poison/shadow.h describes this many bytes. */
#define SHADOW_SHIFT 3

/* The cache of noted roots: (low half of root * multiplier) >> (32 - bits) picks an entry. */
#define NOTED_ROOT_BITS 12
#define NOTED_ROOT_MULTIPLIER 0x61c88647
#define NOTED_ROOT_SIZE_SHIFT 5

/* struct huge_chunk, and the addresses that one covers. */
#define STUB_CHUNK_SIZE_SHIFT 4
#define STUB_CHUNK_SHIFT 25

#endif
