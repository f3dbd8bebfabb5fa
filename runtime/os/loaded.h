/* The loaded modules: the program and its libraries, as their program headers describe them. */
#ifndef PALLOC_OS_LOADED_H
#define PALLOC_OS_LOADED_H

#include "os/basics.h"

#include <link.h>

struct loaded {
  const char *path; /* empty for the program */
  uintptr_t bias;
  const ElfW(Phdr) * segments; /* NULL if there is no such module */
  size_t segment_count;
};

/* The first module that is wanted. This and loaded_at take the loader's lock. */
struct loaded loaded_find(bool (*is_wanted)(const struct loaded *module, const void *key),
                          const void *key);
struct loaded loaded_at(uintptr_t address);

/* Takes no lock, so it serves in the first malloc, which may come from the loader. */
struct loaded loaded_program(void);

/* The segment in memory that holds the address, or NULL. */
const ElfW(Phdr) * loaded_segment_at(const struct loaded *module, uintptr_t address);

static inline bool loaded_holds(const struct loaded *module, uintptr_t address) {
  return loaded_segment_at(module, address);
}

static inline bool loaded_is_same(const struct loaded *a, const struct loaded *b) {
  return a->segments == b->segments;
}

#define LOADED_ANY_SIZE SIZE_MAX

/* Visits the ELF notes of this owner, type and size, and says if there is one. `visit` may be NULL.
 * The contents are aligned to 4 bytes only. */
bool loaded_visit_notes(const struct loaded *module, const char *owner, uint32_t type, size_t size,
                        void (*visit)(uintptr_t note, const void *contents));

#endif
