/* Errors, strings, lists, and where the installation is. */
#include "support.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

__attribute__((format(printf, 2, 0))) static void complain(const char *severity,
                                                           const char *pattern, va_list values) {
  fprintf(stderr, "%s: %s: ", command_name, severity);
  vfprintf(stderr, pattern, values);
  fputc('\n', stderr);
}

void fail(const char *pattern, ...) {
  va_list values;
  va_start(values, pattern);
  complain("error", pattern, values);
  va_end(values);
  exit(failure_status);
}

void warn(const char *pattern, ...) {
  va_list values;
  va_start(values, pattern);
  complain("warning", pattern, values);
  va_end(values);
}

void print_and_exit(const char *pattern, ...) {
  va_list values;
  va_start(values, pattern);
  vprintf(pattern, values);
  va_end(values);
  if (fflush(stdout) != 0)
    fail("cannot write to standard output: %s", strerror(errno));
  exit(EXIT_SUCCESS);
}

char *format(const char *pattern, ...) {
  va_list values;
  va_start(values, pattern);
  char *text;
  int length = vasprintf(&text, pattern, values);
  va_end(values);
  if (length < 0)
    fail("out of memory");
  return text;
}

void *resize(void *block, size_t size) {
  void *resized = realloc(block, size);
  if (!resized)
    fail("out of memory");
  return resized;
}

bool equal(const char *a, const char *b) { return strcmp(a, b) == 0; }

const char *after(const char *text, const char *prefix) {
  size_t length = strlen(prefix);
  return strncmp(text, prefix, length) == 0 ? text + length : NULL;
}

bool one_of(const char *word, const char *choices) {
  size_t length = strlen(word);
  while (*choices) {
    size_t choice_length = strcspn(choices, " ");
    if (choice_length == length && memcmp(choices, word, length) == 0)
      return true;
    choices += choice_length + (choices[choice_length] == ' ');
  }
  return false;
}

const char *file_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

void list_add(struct list *list, const char *item) {
  if (list->count + 2 > list->capacity) {
    list->capacity = 2 * (list->count + 2);
    list->items = resize(list->items, list->capacity * sizeof *list->items);
  }
  list->items[list->count++] = item;
  list->items[list->count] = NULL;
}

void add_pair(struct list *list, const char *option, const char *value) {
  list_add(list, option);
  list_add(list, value);
}

void list_add_all(struct list *list, const struct list *more) {
  for (size_t i = 0; i < more->count; i++)
    list_add(list, more->items[i]);
}

struct list split(const char *text, const char *separators) {
  struct list pieces = {0};
  while (*(text += strspn(text, separators))) {
    size_t length = strcspn(text, separators);
    list_add(&pieces, format("%.*s", (int)length, text));
    text += length;
  }
  return pieces;
}

const char *install_prefix(void) {
  char *path = realpath("/proc/self/exe", NULL);
  const char *started_as = (const char *)getauxval(AT_EXECFN);
  if (!path && started_as) /* a chroot without /proc */
    path = realpath(started_as, NULL);
  if (!path)
    fail("cannot find where this command is installed: %s", strerror(errno));
  for (int level = 0; level < 2; level++) {
    char *slash = strrchr(path, '/');
    if (slash)
      *slash = '\0';
  }
  return path;
}

const char *installed(const char *path) {
  if (access(path, R_OK) != 0)
    fail("cannot read '%s', which is part of Palloc: %s", path, strerror(errno));
  return path;
}
