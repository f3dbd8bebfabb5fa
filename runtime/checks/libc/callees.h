/* Recognises library functions by their addresses, for calls through pointers. */
#ifndef PALLOC_CHECKS_CALLEES_H
#define PALLOC_CHECKS_CALLEES_H

#include <stddef.h>

/* Enters the functions of libc/table.def. Call it once, before any checked code runs. */
void index_callees(void);

/* The row of the function at this address, or PALLOC_ROW_BY_ADDRESS, which is no row. */
size_t find_callee_row(const void *callee);

#endif
