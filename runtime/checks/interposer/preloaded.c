/* All that tells a library for preloading from libpalloc2.so. */
#include "os/basics.h"

EXPORT const char __palloc_check_libraries = 1;

#ifdef PALLOC_AS_ASAN
EXPORT const char __palloc_as_asan = 1;
#endif
