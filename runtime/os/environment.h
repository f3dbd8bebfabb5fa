/* Reads environment variables, also before libc has started. */
#ifndef PALLOC_OS_ENVIRONMENT_H
#define PALLOC_OS_ENVIRONMENT_H

#include "os/text.h"

/* Appends the variable's value, if it has one. A set-uid program has no variables: its caller must
 * not choose what it runs or which file it writes. */
void environment_copy(const char *name, struct text *copy);

#endif
