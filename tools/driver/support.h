/* What the three commands share: errors, strings, lists, and where the installation is.
 *
 * Each command lives for a moment and ends in exec, so nothing here is ever freed. */
#ifndef PALLOC_DRIVER_SUPPORT_H
#define PALLOC_DRIVER_SUPPORT_H

#include <stdbool.h>
#include <stddef.h>

/* Each command defines these two. */
extern const char command_name[];
extern const int failure_status;

__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *pattern, ...);

__attribute__((format(printf, 1, 2))) void warn(const char *pattern, ...);

/* Ends a command whose whole job was to print. */
__attribute__((noreturn, format(printf, 1, 2))) void print_and_exit(const char *pattern, ...);

__attribute__((format(printf, 1, 2))) char *format(const char *pattern, ...);

void *resize(void *block, size_t size);

bool equal(const char *a, const char *b);

/* The rest of `text` if it starts with `prefix`, else NULL. */
const char *after(const char *text, const char *prefix);

/* Whether `word` is one of `choices`, which are separated by single spaces. */
bool one_of(const char *word, const char *choices);

const char *file_name(const char *path);

/* All zero is an empty list. Once it has an item, `items` ends with NULL, as exec wants. */
struct list {
  const char **items;
  size_t count;
  size_t capacity;
};

void list_add(struct list *list, const char *item);
void add_pair(struct list *list, const char *option, const char *value);
void list_add_all(struct list *list, const struct list *more);

/* The non-empty pieces of `text` between any of the `separators`. */
struct list split(const char *text, const char *separators);

/* The directory above the bin/ that really holds this command, whatever links led to it. */
const char *install_prefix(void);

/* Returns the path of a part of Palloc, and fails if it cannot be read. */
const char *installed(const char *path);

#endif
