/* The quarantine of -fsanitize=address, for pointers that no sweep can see.
 *
 * A queue of all freed objects would have to be hundreds of MiB long, since a few busy *sites*, or
 * stacks that call free, fill it in a moment. This one takes only so much from each site, and so
 * keeps for long what the others free. Its objects are held like any other: it is one more place
 * in which a sweep finds pointers. */
#ifndef PALLOC_SWEEP_SITE_QUARANTINE_H
#define PALLOC_SWEEP_SITE_QUARANTINE_H

#include "sweep/candidates.h"

/* The low bits of an event's number say which stack it has, whichever the thread. */
#define QUARANTINE_SITES 65536

/* Relaxed atomics, whose updates may be lost: how much each site has freed of late, and the figure
 * at which counting stops. That is 0 while there is no quarantine. */
extern INTERNAL uint16_t site_quarantine_loads[QUARANTINE_SITES], site_quarantine_most_load;

void site_quarantine_start(void);

INTERNAL void site_quarantine_count(uintptr_t base, uint16_t site);

/* For an object that is being freed, with the event of that. Takes no lock. */
static inline void site_quarantine_offer(const void *object, uint32_t event) {
  uint16_t site = event % QUARANTINE_SITES;
  if (unlikely(load_relaxed(site_quarantine_loads[site]) < load_relaxed(site_quarantine_most_load)))
    site_quarantine_count((uintptr_t)object, site);
}

/* Strikes off the objects that are to stay, forgets the others, and returns the memory that the
 * first take. For the sweeping thread. */
size_t site_quarantine_scan(struct candidates *candidates, size_t newly_held);

#endif
