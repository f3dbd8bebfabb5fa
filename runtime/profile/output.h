/* Writes one file at a time, which appears whole or not at all, and replaces no other. */
#ifndef PALLOC_PROFILE_OUTPUT_H
#define PALLOC_PROFILE_OUTPUT_H

#include "os/basics.h"

void output_begin(const char *path);
void output_write(const void *data, size_t size);

/* The file will not appear. */
void output_fail(int error);

/* The first error since output_begin, or 0 if the file is now there. */
int output_end(void);

#endif
