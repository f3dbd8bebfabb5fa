/* Response files (@FILE), read and written by clang's rules for Unix. */
#ifndef PALLOC_DRIVER_RESPONSE_FILES_H
#define PALLOC_DRIVER_RESPONSE_FILES_H

#include "support.h"

/* Adds `word` to `words`, or the words in the file if it is an @FILE that exists. */
void add_expanded(struct list *words, const char *word);

/* Puts `words` in a file that survives exec and leaves nothing behind. Returns its @FILE word. */
const char *as_response_file(const char *const *words);

#endif
