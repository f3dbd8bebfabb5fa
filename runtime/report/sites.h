/* The places that have been reported, so that a program that continues reports each once. */
#ifndef PALLOC_REPORT_SITES_H
#define PALLOC_REPORT_SITES_H

#include "os/basics.h"

/* A site is a kind of report, told by the address of its name, and a code address or a hash. */

/* Lock-free and quick, since a bad access in a hot loop asks on every turn. */
bool sites_contain(const char *kind, uintptr_t place);

/* For use in a session. Returns false if the site was already there. */
bool sites_add(const char *kind, uintptr_t place);

/* The same for a site whose errors are counted, starting with this one. Copies `where`. */
bool sites_add_counted(const char *kind, uintptr_t place, const char *where);

/* As sites_contain, for one more error. A count is printed as it reaches each power of ten. */
bool sites_repeat(const char *kind, uintptr_t place);

/* Prints the counts that have changed since the last call. A forked child counts from 0. */
void sites_print_totals(void);

#endif
