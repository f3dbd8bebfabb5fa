/* Numbers that an attacker cannot guess. Nothing here allocates or changes errno. */
#ifndef PALLOC_OS_RANDOM_H
#define PALLOC_OS_RANDOM_H

#include "os/basics.h"

/* False if the kernel gives this process the same addresses in every run, as it does under GDB. */
bool os_randomises_addresses(void);

/* Below `bound`, which is not 0. It makes no system call, and any thread may call it. */
uint64_t os_random_below(uint64_t bound);

#endif
