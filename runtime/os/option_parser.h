/* The table of options, and their syntax. For options.c, while it has the options to itself. */
#ifndef PALLOC_OS_OPTION_PARSER_H
#define PALLOC_OS_OPTION_PARSER_H

#include "os/options.h"
#include "os/text.h"

extern INTERNAL struct options option_values;

/* What Palloc's own dialect has set, no other changes. The others take commas and `include`, bring
 * a number into range, and pass over a name that they do not know. */
enum option_dialect {
  DIALECT_PALLOC,
  DIALECT_ASAN,
  DIALECT_LSAN,
  DIALECT_LSAN_SUPPRESSIONS, /* passes over all but the options about suppressions */
};

struct option_source {
  const char *name; /* for messages */
  enum option_dialect dialect;
  unsigned depth; /* of inclusion */
};

/* Cuts `text` up in place, and keeps pointers into it. Ends the process if an option is wrong. */
void option_parse(struct option_source source, char *text);

TEXT_FORMAT(2) _Noreturn void option_reject(const char *source, const char *format, ...);

/* Follows the last source. Ends the process if one in Palloc's dialect had an unknown name. */
void option_reject_unknown(void);

/* Whether Palloc's own dialect has set this member of option_values. */
bool option_is_pinned(const void *member);

/* For a handle_* member: whether the program may not replace that signal's handler. */
bool option_keeps_handler(const void *member);

/* The last part of the program's path. */
const char *option_program_name(void);

void option_print_help(void);

#endif
