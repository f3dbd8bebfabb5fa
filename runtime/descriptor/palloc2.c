/* What tools/debugger/palloc_heap2.py needs to know of PALLOC2. */
#include "descriptor/descriptor.h"

#include "palloc2/cells.h"
#include "palloc2/spare.h"

/* NOLINTBEGIN(bugprone-sizeof-expression): the sizes of pointer members are meant. */
DEFINE_DESCRIPTOR(2, DESCRIBE_CONSTANT("heap_start", HEAP_START),
                  DESCRIBE_CONSTANT("zone_shift", PALLOC_ZONE_SHIFT),
                  DESCRIBE_CONSTANT("class_count", CLASS_COUNT),
                  DESCRIBE_CONSTANT("trailer_size", PALLOC_TRAILER_SIZE),
                  DESCRIBE_CONSTANT("trailer_flags", TRAILER_DIVERTED),
                  DESCRIBE_CONSTANT("owner_flags", OWNER_WATCHED),
                  DESCRIBE_CONSTANT("near_headers", NEAR_HEADERS),
                  DESCRIBE_VARIABLE("zones", palloc2_zones[0]),
                  DESCRIBE_CONSTANT("zone_size", sizeof(struct zone)),
                  DESCRIBE_MEMBER("zone.slot_size", zone, slot_size),
                  DESCRIBE_MEMBER("zone.slot_shift", zone, slot_shift),
                  DESCRIBE_MEMBER("zone.first_far", zone, first_far),
                  DESCRIBE_MEMBER("zone.near_bias", zone, header_bias[0]),
                  DESCRIBE_MEMBER("zone.far_bias", zone, header_bias[1]),
                  DESCRIBE_MEMBER("zone.superpage_count", zone, superpage_count),
                  DESCRIBE_CONSTANT("superpage_size", sizeof(struct superpage)),
                  DESCRIBE_MEMBER("superpage.owner", superpage, owner),
                  DESCRIBE_MEMBER("superpage.was_purged", superpage, was_purged),
                  DESCRIBE_MEMBER("thread.id", thread_heap, thread_id),
                  DESCRIBE_VARIABLE("cells", palloc2_cells[CELL_HISTORY].zones[FIRST_ZONE]),
                  DESCRIBE_CONSTANT("cells_per_leaf", GRANULES_PER_LEAF),
                  DESCRIBE_CONSTANT("cell_leaves", LEAVES_PER_ZONE),
                  DESCRIBE_CONSTANT("cell_size", HISTORY_CELL_SIZE),
                  DESCRIBE_MEMBER("cell.allocated", history_cell, allocated),
                  DESCRIBE_MEMBER("cell.freed", history_cell, freed),
                  DESCRIBE_CONSTANT("huge_start", HUGE_START),
                  DESCRIBE_CONSTANT("chunk_shift", HUGE_CHUNK_SHIFT),
                  DESCRIBE_CONSTANT("chunk_count", HUGE_CHUNK_COUNT),
                  DESCRIBE_VARIABLE("chunks", palloc2_huge_chunks),
                  DESCRIBE_CONSTANT("chunk_size", sizeof(struct huge_chunk)),
                  DESCRIBE_MEMBER("chunk.base", huge_chunk, base),
                  DESCRIBE_MEMBER("chunk.trailer", huge_chunk, trailer),
                  DESCRIBE_VARIABLE("has_spares", palloc2_has_spares),
                  DESCRIBE_VARIABLE("true_ends", palloc2_cells[CELL_TRUE_END]),
                  DESCRIBE_CONSTANT("zone_count", PALLOC_ZONE_COUNT),
                  DESCRIBE_CONSTANT("leaf_shift", LEAF_SHIFT),
                  DESCRIBE_CONSTANT("granule_shift", GRANULE_SHIFT));
/* NOLINTEND(bugprone-sizeof-expression) */
