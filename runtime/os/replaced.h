/* For functions that stand in front of those of libc and the unwinder, and pass each call on. */
#ifndef PALLOC_OS_REPLACED_H
#define PALLOC_OS_REPLACED_H

#include "os/basics.h"

#include <dlfcn.h>

/* Declares replaced_NAME, which only the assembler knows as NAME: libc's headers redirect some. */
#define REPLACES(name, type) EXPORT_REPLACEABLE type replaced_##name __asm__(#name)

/* Only a -static link has this. Its libc's functions go by a second name, or cannot be reached. */
extern __attribute__((weak)) void static_libc_function(void) __asm__("__pthread_create");

/* Call it from a constructor too: dlsym takes the loader's lock, and is not for signal handlers.
 * Where libc comes before us, a deeply bound library may still call ours. */
#define NEXT_DEFINITION(name)                                                                      \
  (static_libc_function ? NULL : REMEMBERED(dlsym(RTLD_NEXT, #name) ?: dlsym(RTLD_DEFAULT, #name)))

#endif
