/* The address space of the size classes. Unless it says otherwise, each function here needs the
 * pool's lock. */
#ifndef PALLOC_PALLOC2_ZONE_H
#define PALLOC_PALLOC2_ZONE_H

#include "palloc2/layout.h"

/* Adds a superpage of untouched slots to the end of a zone. OS_ADDRESS_UNAVAILABLE means that the
 * zone is full, or that something else is mapped in its way. */
enum os_map_result palloc2_zone_extend(unsigned size_class, struct superpage **result);

/* Whether the zone has been found full, or with something else in its way. Needs no lock. */
bool palloc2_zone_is_blocked(unsigned size_class);

/* Drops all but the first `count` superpages, of which there is at least one. They are clean and on
 * no list. This lowers the zone's limit, and leaves them mapped. */
void palloc2_zone_shorten(unsigned size_class, size_t count);

/* Unmaps what lies past the last superpage of each zone. */
void palloc2_zones_unmap_past_limits(void);

/* Unmaps the gaps that are now longer than they may be, which makes their classes unlisted. */
void palloc2_zones_give_up_long_gaps(void);

/* The address space that all gaps take. Needs no lock. */
size_t palloc2_zones_gap_bytes(void);

/* Turns transparent huge pages on or off in the part of a zone that is worth them. */
void palloc2_zone_use_huge_pages(unsigned size_class, bool wanted);

/* The address space that all zones have mapped, headers included. */
size_t palloc2_zones_mapped_bytes(void);

/* From now on heap_free_fast declines every pointer. */
void palloc2_zones_close_fast_frees(void);

#endif
