/* Address randomisation: the heap's random choices, and the addresses that it may spend on them.
 *
 * A class's slots start at a random offset in its zone. A lookup tests only the zone's upper limit,
 * so the *gap* below the first slot has to be readable, and counts against RLIMIT_AS. */
#ifndef PALLOC_PALLOC2_PLACEMENT_H
#define PALLOC_PALLOC2_PLACEMENT_H

#include "os/memory.h"

/* Call it before the rest, with no lock held. */
void palloc2_set_up_placement(void);

bool palloc2_is_randomised(void);

/* A number below `bound`; always 0 if the heap is not randomised. */
uint64_t palloc2_choose(uint64_t bound);

/* The longest that a gap may be. */
size_t palloc2_longest_gap(void);

/* From now on, the gaps are to leave nearly all of a limit of this many bytes to the program. */
void palloc2_fit_gaps_to(uint64_t limit);

/* The limit to give where each mapped page has a cost, as when it will be locked. */
#define LIMIT_FOR_COSTLY_GAPS (1024 * MIB)

#endif
