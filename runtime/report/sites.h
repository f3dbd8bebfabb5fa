/* The places that have been reported, so that a program that continues reports each once. */
#ifndef PALLOC_REPORT_SITES_H
#define PALLOC_REPORT_SITES_H

#include "os/basics.h"

/* A site is a kind of report, told by the address of its name, and a code address or a hash. */

/* Lock-free and quick, since a bad access in a hot loop asks on every turn. */
bool sites_contain(const char *kind, uintptr_t place);

/* For use in a session. Returns false if the site was already there. */
bool sites_add(const char *kind, uintptr_t place);

#endif
