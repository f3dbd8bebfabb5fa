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
  bool is_import;  /* the module has no definition of its own */
  uintptr_t stub;  /* what stands for an import's address in a program that is not PIE, or 0 */
  bool is_in_data; /* a pointer that the program declared, and not one that the linker made */
};

struct loaded loaded_libc(void);

/* The first module with a definition. For a name that libc has, that is the one in use. */
struct loaded loaded_defining(const char *name);

/* NULL if the module does not export the name. */
const Elf64_Sym *loaded_definition(const struct loaded *module, const char *name);

/* A module's tables of dynamic symbols, for many searches. It may lack any of them. */
struct exports {
  const Elf64_Sym *symbols;
  const char *names;
  const Elf64_Versym *versions;
  const struct gnu_hash_table *hashes;
  const uint32_t *old_hashes;
};
struct exports loaded_exports(const struct loaded *module);

/* Visits each version of the name. A new link would take the current one. */
void exports_visit(const struct exports *exports, const char *name,
                   void (*visit)(const Elf64_Sym *symbol, bool is_current, void *context),
                   void *context);

void loaded_visit_bindings(void (*visit)(const struct binding *binding, void *context),
                           void *context);
void loaded_visit_bindings_of(const struct loaded *module,
                              void (*visit)(const struct binding *binding, void *context),
                              void *context);

/* Stores a word in the module, also where that is read-only. False if the kernel forbids it. */
bool loaded_overwrite(const struct loaded *module, const void *place, uintptr_t value);

/* For many stores in modules that are still as the loader left them: a part of one that is kept
 * writable until another is needed. It starts as zeros. */
struct opening {
  uintptr_t start, size;
  int protection;
};

/* Makes the place writable, or returns false. */
bool opening_reach(struct opening *opening, const struct loaded *module, const void *place);
void opening_close(struct opening *opening);

#endif
