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

/* Whether the module with this path is the C library, or one of its companions. */
bool is_c_library(const char *path);

/* For the interposer to say which function one of its own stands for. Others stand for themselves.
 */
extern INTERNAL uintptr_t (*look_behind_interposer)(uintptr_t address);

static inline void *behind_interposer(const void *function) {
  uintptr_t address = (uintptr_t)function;
  return (void *)(look_behind_interposer ? look_behind_interposer(address) : address);
}

#endif
