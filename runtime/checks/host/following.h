/* Puts functions of ours in the place of another module's, in a program that is already running.
 *
 * We change the symbol in the module that defines it, which serves dlsym, lazy binding and later
 * modules, and then every binding that was made before. */
#ifndef PALLOC_CHECKS_HOST_FOLLOWING_H
#define PALLOC_CHECKS_HOST_FOLLOWING_H

#include "checks/host/bindings.h"

struct followed {
  const char *name;
  void *ours;
  void *kept_in; /* a pointer to the host's function, or NULL */
  const Elf64_Sym *symbol;
  uintptr_t theirs;
};

/* Fills in the rest of those that the module defines as plain functions. */
void follow_find(const struct loaded *module, struct followed *functions, size_t count);

/* False if the kernel forbids a change. */
bool follow_step_in(const struct loaded *module, const struct followed *functions, size_t count);

#endif
