/* The dynamic symbols and bindings of the loaded modules. The loader runs constructors under its
 * lock, so a caller inside one sees no module come or go. */
#ifndef PALLOC_CHECKS_HOST_BINDINGS_H
#define PALLOC_CHECKS_HOST_BINDINGS_H

#include "os/loaded.h"

/* A word in a module that the loader fills with a symbol's address. */
struct binding {
  const struct loaded *module;
  uintptr_t *place;
  const char *name;
  bool is_import; /* the module has no definition of its own */
  uintptr_t stub; /* what stands for an import's address in a program that is not PIE, or 0 */
};

struct loaded loaded_libc(void);

/* The first module with a definition. For a name that libc has, that is the one in use. */
struct loaded loaded_defining(const char *name);

/* NULL if the module does not export the name. */
const Elf64_Sym *loaded_definition(const struct loaded *module, const char *name);

void loaded_visit_bindings(void (*visit)(const struct binding *binding, void *context),
                           void *context);
void loaded_visit_bindings_of(const struct loaded *module,
                              void (*visit)(const struct binding *binding, void *context),
                              void *context);

/* Stores a word in the module, also where that is read-only. False if the kernel forbids it. */
bool loaded_overwrite(const struct loaded *module, const void *place, uintptr_t value);

#endif
