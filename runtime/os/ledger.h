/* Which pages the runtime has mapped for itself. The leak check must not look for pointers there.
 * Kept only when the option detect_leaks is on. Lock-free, and leaves errno alone. */
#ifndef PALLOC_OS_LEDGER_H
#define PALLOC_OS_LEDGER_H

#include "os/basics.h"

/* Add a range after mapping it and remove it before unmapping it, so that no other thread can have
 * the same addresses in between. */
void ledger_add(const void *address, size_t size);
void ledger_remove(const void *address, size_t size);

bool ledger_has(uintptr_t address);

#endif
