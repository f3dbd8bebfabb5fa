/* Checked libraries in a program that has another malloc, or another copy of the runtime. */
#ifndef PALLOC_CHECKS_HOST_HOST_H
#define PALLOC_CHECKS_HOST_HOST_H

#include "checks/abi.h"

/* Lets us see a host free or resize the blocks that checked code has handed to it. Call this once,
 * from a constructor, with the malloc that we are bound to. Returns whether to check its blocks. */
bool host_follow_frees(const void *bound_malloc);

/* Says so if the executable that the runtime is part of has brought another malloc. */
void host_warn_of_own_malloc(void);

/* The same for a shared runtime, if the executable has code of the production levels there. */
void host_warn_of_production_code(uintptr_t address);

/* Lets us see a host lower its limits or lock its memory. Call this once, from a constructor. False
 * if we cannot, and the room table would then be a danger. */
bool host_follow_limits(void);

/* RTLD_DEEPBIND binds a library to its own copy of the runtime, and to libc's malloc. So call this
 * first as a checked module starts. If another copy of the runtime is the process's malloc, this
 * binds the loaded modules to that one, starts the module there, and returns true. */
bool start_module_elsewhere(const struct palloc_global *globals, size_t count);

#endif
