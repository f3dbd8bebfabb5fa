/* The options that ask for less of a library call, or for more. They are AddressSanitizer's. */
#ifndef PALLOC_CHECKS_LIBC_CHOICES_H
#define PALLOC_CHECKS_LIBC_CHOICES_H

#include "checks/libc/calls.h"

/* Whether an option excuses a call that needs more than this buffer has. */
bool is_excused(const struct libc_call *call, const struct buffer *buffer, unsigned kind);

/* The option strict_string_checks, where a filter can test it with no call. Set at the start. */
extern INTERNAL bool checks_whole_strings;

/* What that option adds to an effect. */
void check_whole_strings(const struct libc_call *call, const struct libc_effect *effect);

#endif
