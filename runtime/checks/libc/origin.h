/* Tells a function of the system's libraries from one of the program's that shares its name. */
#ifndef PALLOC_CHECKS_LIBC_ORIGIN_H
#define PALLOC_CHECKS_LIBC_ORIGIN_H

#include "os/export.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct code_range {
  uintptr_t start, size;
};

/* The C library's code comes first. Only find_libraries writes these. */
extern INTERNAL struct code_range palloc_library_code[];

/* Call it once, before any checked code runs. The questions below then take no lock. */
void find_libraries(void);

/* A checked module defines a function with the name of this row. */
void record_own_function(size_t row);

static inline bool is_in_libc(const void *callee) {
  return (uintptr_t)callee - palloc_library_code[0].start < palloc_library_code[0].size;
}

bool is_library_function(const void *callee, size_t row);

#endif
