/* Clang's configuration files, whose options count as if they came first. */
#ifndef PALLOC_DRIVER_CONFIG_FILES_H
#define PALLOC_DRIVER_CONFIG_FILES_H

#include "support.h"

/* The options in the files that `clang` reads for these words. Empty if none is about --config. */
struct list read_config_files(const char *clang, const struct list *words);

#endif
