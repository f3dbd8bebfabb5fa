/* The text of a leak report, up to its suppressions and its summary. For use in a session. */
#ifndef PALLOC_LEAKS_LISTING_H
#define PALLOC_LEAKS_LISTING_H

#include "leaks/groups.h"

void listing_print(struct groups *groups);

#endif
