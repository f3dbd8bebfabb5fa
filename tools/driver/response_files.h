/* Response files (@FILE), read and written by clang's rules for Unix. */
#ifndef PALLOC_DRIVER_RESPONSE_FILES_H
#define PALLOC_DRIVER_RESPONSE_FILES_H

#include "support.h"

/* Returns NULL if there is no such file. */
char *read_text(const char *path);

/* Unquotes the words of `text` in place. */
struct list split_words(char *text);

/* Adds `word` to `words`, or the words in the file if it is an @FILE that exists. */
void add_expanded(struct list *words, const char *word);

/* Puts `words` in a file that survives exec and leaves nothing behind. Returns its @FILE word. */
const char *as_response_file(const char *const *words);

#endif
