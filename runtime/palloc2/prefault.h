/* One call that makes pages resident is far cheaper than a fault for each. These make that call
 * where the program is likely to write the pages anyway. */
#ifndef PALLOC_PALLOC2_PREFAULT_H
#define PALLOC_PALLOC2_PREFAULT_H

#include "palloc2/layout.h"

/* The caller's heap has just taken this superpage, which is not resident, after `earlier` others of
 * its class. */
void palloc2_prefault_superpage(const struct superpage *superpage, size_t earlier);

/* The calling thread is about to hand out this object, whose pages are not resident. */
void palloc2_prefault_object(uintptr_t base, size_t size);

#endif
