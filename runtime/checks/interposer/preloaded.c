/* All that tells a library for preloading from libpalloc2.so. */
#include "os/basics.h"
#include "sweep/sweep.h"

EXPORT const char __palloc_check_libraries = 1;

#ifdef PALLOC_AS_ASAN
EXPORT const char __palloc_as_asan = 1;

/* The program may have no checked code to ask for it. */
__attribute__((constructor(101))) static void hold_freed_objects(void) { sweep_start(true); }
#endif
