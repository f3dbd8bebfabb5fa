/* Recognises library functions by their addresses. */
#ifndef PALLOC_CHECKS_CALLEES_H
#define PALLOC_CHECKS_CALLEES_H

#include "os/basics.h"

/* Call it once, before any checked code runs. The questions below then take no lock. */
void index_callees(void);

/* False for a function of the program's that only shares this row's name. */
bool is_library_function(const void *callee, size_t row);

/* The row of the function at this address, or PALLOC_ROW_BY_ADDRESS, which is no row. */
size_t find_callee_row(const void *callee);

#endif
