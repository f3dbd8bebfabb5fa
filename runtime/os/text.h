/* Formatting and output that allocate nothing, take no lock and leave errno alone.
 *
 * Formats are a subset of printf's: %d %u %x with the length modifiers l, ll and z; %c %s %p %%;
 * the flag 0; a width; and a precision for %s. Either number may be given as *. */
#ifndef PALLOC_OS_TEXT_H
#define PALLOC_OS_TEXT_H

#include "os/basics.h"

#include <stdarg.h>

#define TEXT_FORMAT(position) __attribute__((format(printf, position, (position) + 1)))

/* A string being built in the caller's buffer. It is always terminated. */
struct text {
  char *data;
  size_t capacity; /* at least 1 */
  size_t length;
  bool truncated; /* something did not fit */
};

static inline struct text text_in(char *buffer, size_t capacity) {
  buffer[0] = '\0';
  return (struct text){buffer, capacity, 0, false};
}

void text_append(struct text *text, const char *format, ...) TEXT_FORMAT(2);
void text_append_list(struct text *text, const char *format, va_list arguments);

/* Reads the digits at *cursor and moves past them; 0 if there are none. Letters are lower case. */
uintptr_t text_take_number(const char **cursor, unsigned radix);

/* Formats straight to a file descriptor. There is no limit on the length. */
void text_print_to(int fd, const char *format, ...) TEXT_FORMAT(2);

/* The same, but a `writer` other than NULL is given the result instead, in terminated pieces. */
typedef void (*text_writer)(const char *piece);
void text_print_list(int fd, text_writer writer, const char *format, va_list arguments);

/* The log is where reports and statistics go: stderr, unless the user has named a file. */
void text_print(const char *format, ...) TEXT_FORMAT(1);

/* Logs "Palloc: MESSAGE" as one line and aborts. For failures of the runtime itself. */
_Noreturn void text_fatal(const char *format, ...) TEXT_FORMAT(1);

/* These override the option log_path. A path is "stderr", "stdout" or a prefix for PREFIX.PID. */
void text_log_to_path(const char *path);
void text_log_to_fd(int fd);

/* Takes the place of stderr as the log's default. */
void text_log_through(text_writer writer);

/* Whether the log is stderr, or the writer that takes its place. */
bool text_log_is_stderr(void);

/* From now on the log is appended to `copy` too. NULL ends that. */
void text_log_copy_to(struct text *copy);

/* The calling thread's output goes to `writer` alone. NULL ends that. */
void text_log_divert(text_writer writer);

/* Opens the log's file and returns its name; NULL if the log is not a named file. */
const char *text_log_file(void);

#endif
