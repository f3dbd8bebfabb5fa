/* Checks the library calls of code that was not built with Palloc.
 *
 * The runtime defines none of libc's names for this. It changes libc's own symbols instead, so the
 * loader's choices of module and version stand, and no function appears that libc lacks. */
#ifndef PALLOC_CHECKS_INTERPOSER_INTERPOSER_H
#define PALLOC_CHECKS_INTERPOSER_INTERPOSER_H

#include "os/basics.h"

/* Call these as a checked module starts, the first before any function's address is looked at. */
void interposer_meet_module(uintptr_t address_in_module);
void interposer_meet_full_level(void);

#endif
