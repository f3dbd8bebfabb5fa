/* What the stand-ins share with the code that turns them on. */
#ifndef PALLOC_CHECKS_ALLOCATORS_STAND_INS_H
#define PALLOC_CHECKS_ALLOCATORS_STAND_INS_H

#include "checks/allocators/abi.h"
#include "os/basics.h"

enum allocator_row {
#define ALLOCATOR(name, symbol, group) ROW_##name,
#include "checks/allocators/table.def"
#undef ALLOCATOR
  ALLOCATOR_COUNT
};

/* Whether they allocate from the host's malloc, and not from our heap. Set before any row is. */
extern INTERNAL bool stand_ins_use_host;

/* For the harden and writes levels, whose operators leave no origin and so are never wrong. */
void *stand_in_for_production(enum allocator_row row);

/* Has unchecked code's wrong frees reported too, from the time that the program has C++ in it. */
void allocators_tag_all_calls(void);

#endif
