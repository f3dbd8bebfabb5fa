/* Gives AddressSanitizer's and LeakSanitizer's flags to Palloc. */
#ifndef PALLOC_DRIVER_SANITIZERS_H
#define PALLOC_DRIVER_SANITIZERS_H

#include "command_line.h"

/* Takes those flags out of clang's arguments, and records in `line` what they ask for. Warns of
 * each that cannot have its meaning. */
void adopt_sanitizer_flags(struct command_line *line);

/* Adds what the front end and the plugin need to know of them. */
void add_sanitizer_flags(struct list *command, const struct command_line *line);

/* Scripts ask the compiler for AddressSanitizer's library in order to preload it. */
bool asks_for_asan_library(const struct command_line *line);

#endif
