/* RTLD_DEEPBIND binds a library to its own copy of the runtime, and to libc's malloc, even in a
 * program that has a runtime already. */
#ifndef PALLOC_CHECKS_HOST_DEEP_BINDING_H
#define PALLOC_CHECKS_HOST_DEEP_BINDING_H

#include "checks/abi.h"

#include <stdbool.h>

/* Call this first as a checked module starts. If another copy of the runtime is the process's
 * malloc, this binds the loaded modules to that one, starts the module there, and returns true. */
bool start_module_elsewhere(const struct palloc_global *globals, size_t count);

#endif
