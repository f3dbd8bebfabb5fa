/* The runtime's versions of the functions of libc that the size of the room table, or of the
 * heap's gaps, would upset. Each is also exported under libc's name. */
#ifndef PALLOC_LIMITS_LIMITS_H
#define PALLOC_LIMITS_LIMITS_H

#include "os/syscall.h"

#include <sys/resource.h>
#include <sys/types.h>

int limits_get(__rlimit_resource_t resource, struct rlimit *old);
int limits_set(__rlimit_resource_t resource, const struct rlimit *wanted);
int limits_exchange(pid_t process, enum __rlimit_resource resource, const struct rlimit *wanted,
                    struct rlimit *old);
int limits_lock_all(int flags);

/* Gives the table up if no other thread or process shares this one's memory, and says so. */
bool limits_give_up_table(void);

/* The symbol is only named for the assembler, since libc's headers give the 64 names other types.
 */
#define EXPORT_AS(name, function)                                                                  \
  EXPORT_REPLACEABLE __typeof__(function) exported_##name __asm__(#name)                           \
      __attribute__((alias(#function)))

#endif
