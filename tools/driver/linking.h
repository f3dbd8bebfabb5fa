/* Chooses the runtime that a link gets. */
#ifndef PALLOC_DRIVER_LINKING_H
#define PALLOC_DRIVER_LINKING_H

#include "command_line.h"

/* Flags to put before and after the user's. */
struct additions {
  struct list first;
  struct list last;
};

bool needs_runtime(const struct command_line *line);

/* The lib directory that holds the runtime for `processor`. */
const char *runtime_directory(const struct command_line *line, const char *prefix,
                              const char *processor);

void add_link_flags(struct additions *flags, const struct command_line *line,
                    const char *directory);

#endif
