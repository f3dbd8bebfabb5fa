/* Recognises the functions of libc/table.def by their addresses. It includes no header that
 * declares them. */
#include "checks/libc/callees.h"

#include "checks/abi.h"

/* Weak, since an older libc lacks some, and a static link should not take in the unused ones. */
#define LIBC(name, ...) extern void libc_##name(void) __asm__(#name) __attribute__((weak));
#include "checks/libc/table.def"
#undef LIBC

static void (*const addresses[])(void) = {
#define LIBC(name, ...) libc_##name,
#include "checks/libc/table.def"
#undef LIBC
};

enum { ROW_COUNT = sizeof addresses / sizeof *addresses };
_Static_assert(ROW_COUNT < 256, "a row's number plus one must fit in the filter's bytes");

/* The filter is also a hash table: each byte is 1 + the first row of a chain. */
unsigned char __palloc_callee_filter[PALLOC_CALLEE_FILTER_SIZE];
static unsigned char next_in_chain[ROW_COUNT];

static unsigned char *chain_of(uintptr_t address) {
  return &__palloc_callee_filter[(address >> PALLOC_CALLEE_FILTER_SHIFT) %
                                 PALLOC_CALLEE_FILTER_SIZE];
}

void index_callees(void) {
  for (int row = ROW_COUNT; row-- > 0;) {
    if (!addresses[row])
      continue;
    unsigned char *chain = chain_of((uintptr_t)addresses[row]);
    next_in_chain[row] = *chain;
    *chain = row + 1;
  }
}

int find_callee_row(const void *callee) {
  int row = *chain_of((uintptr_t)callee) - 1;
  while (row >= 0 && (uintptr_t)addresses[row] != (uintptr_t)callee)
    row = next_in_chain[row] - 1;
  return row;
}
