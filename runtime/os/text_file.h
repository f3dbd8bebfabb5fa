/* Reads files with no malloc. */
#ifndef PALLOC_OS_TEXT_FILE_H
#define PALLOC_OS_TEXT_FILE_H

#include "os/basics.h"

/* The first bytes of any file. Returns their number, or the negated error number. */
long read_file_into(const char *path, char *buffer, size_t size);

struct text_file {
  char *text;          /* writable and never unmapped; NULL on failure */
  const char *failure; /* why, to follow a colon */
  bool missing;
};

/* For a file that a person has written. The text is UTF-8 with no byte-order mark, also if the file
 * is UTF-16 and has one. */
struct text_file text_file_read(const char *path);

#endif
