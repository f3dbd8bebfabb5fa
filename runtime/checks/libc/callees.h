/* Recognises the functions of libc/table.def by their addresses, for calls through pointers. */
#ifndef PALLOC_CHECKS_CALLEES_H
#define PALLOC_CHECKS_CALLEES_H

#include <stddef.h>

/* Fills __palloc_callee_filter. Call it once, before any checked code runs. */
void index_callees(void);

/* The row of the function at this address, or -1. Where one function has several names, their rows
 * say the same. */
int find_callee_row(const void *callee);

#endif
