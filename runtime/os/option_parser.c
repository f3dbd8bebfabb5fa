/* Parses lists of name=value against the table in options.def. */
#include "os/option_parser.h"

#include "os/option_foreign.h"
#include "os/option_signal.h"
#include "os/syscall.h"
#include "os/text_file.h"

#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#define OUR_SEPARATORS ": \t\r\n"
#define THEIR_SEPARATORS "," OUR_SEPARATORS

enum { BAD_OPTION_STATUS = 1, MAX_INCLUDE_DEPTH = 8 };

#define unset OPTION_UNSET

struct options option_values = {
#define FLAG(name, initial, help) .name = (initial),
#define AUTO(name, help) .name = OPTION_UNSET,
#define NUMBER(name, initial, maximum, help) .name = (initial),
#define PATH(name, initial, help) .name = (initial),
#include "os/options.def"
};

struct option {
  const char *name;
  const char *initial;
  const char *help;
  bool *flag; /* one of these four is set */
  unsigned *automatic;
  unsigned *number;
  const char **path;
  unsigned maximum;
};

static const struct option table[] = {
#define FLAG(id, start, text)                                                                      \
  {.name = #id, .initial = #start, .help = (text), .flag = &option_values.id},
#define AUTO(id, text)                                                                             \
  {.name = #id, .initial = "auto", .help = (text), .automatic = &option_values.id},
#define NUMBER(id, start, most, text)                                                              \
  {.name = #id, .initial = #start, .help = (text), .number = &option_values.id, .maximum = (most)},
#define PATH(id, start, text)                                                                      \
  {.name = #id, .initial = (start), .help = (text), .path = &option_values.id},
#include "os/options.def"
};

#define TABLE_END (table + COUNT_OF(table))

static bool pinned[COUNT_OF(table)];
static bool is_exclusive[COUNT_OF(table)]; /* a handle_* option has the value 2 */

void option_print_help(void) {
  if (option_values.as_lsan) /* Scripts look for this line to tell a sanitized program. */
    text_print_to(STDERR_FILENO, "Available flags for %sSanitizer:\n",
                  option_values.as_asan ? "Address" : "Leak");
  text_print_to(STDERR_FILENO, "Palloc's options, with their defaults. Set them as "
                               "PALLOC_OPTIONS=name=value:name=value\n");
  for (const struct option *option = table; option < TABLE_END; option++)
    text_print_to(STDERR_FILENO, "  %s=%s\n      %s\n", option->name, option->initial,
                  option->help);
}

void option_reject(const char *source, const char *format, ...) {
  text_print_to(STDERR_FILENO, "Palloc: %s: ", source);
  va_list arguments;
  va_start(arguments, format);
  text_print_list(STDERR_FILENO, NULL, format, arguments);
  va_end(arguments);
  text_print_to(STDERR_FILENO, "\n");
  os_exit(BAD_OPTION_STATUS);
}

static size_t row_of(const void *member) {
  const struct option *option = table;
  while (member != option->flag && member != option->automatic && member != option->number &&
         member != option->path)
    option++;
  return (size_t)(option - table);
}

bool option_is_pinned(const void *member) { return pinned[row_of(member)]; }

bool option_keeps_handler(const void *member) {
  const struct option *option = &table[row_of(member)];
  bool handles = option->flag ? *option->flag : *option->automatic == 1;
  return handles && (is_exclusive[option - table] || !option_values.allow_user_segv_handler);
}

const char *option_program_name(void) {
  const char *path = (const char *)getauxval(AT_EXECFN);
  const char *slash = path ? strrchr(path, '/') : NULL;
  return slash ? slash + 1 : path ? path : "";
}

/* The first in Palloc's dialect. The setting that excuses it may be yet to come. */
static struct {
  const char *source, *name;
} unknown;

static void note_unknown(struct option_source source, const char *name) {
  if (!unknown.name) {
    unknown.source = source.name;
    unknown.name = name;
  }
  option_pass_over(source.name, name, NULL);
}

void option_reject_unknown(void) {
  if (!unknown.name || option_values.ignore_unknown_options)
    return;
  char buffer[sizeof table]; /* a name is shorter than its row */
  struct text names = text_in(buffer, sizeof buffer);
  for (const struct option *option = table; option < TABLE_END; option++)
    text_append(&names, "%s%s", option == table ? "" : ", ", option->name);
  option_reject(unknown.source, "unknown option '%s'; the options are %s", unknown.name,
                names.data);
}

/* NULL if the name means nothing in this dialect. */
static const struct option *find_option(struct option_source source, const char *name) {
  /* AddressSanitizer has two options that share only their names with ours. */
  if (source.dialect == DIALECT_ASAN && !strcmp(name, "print_stats"))
    return NULL;
  if (source.dialect == DIALECT_ASAN && !strcmp(name, "atexit"))
    name = "print_stats";
  if (source.dialect == DIALECT_ASAN && !strcmp(name, "suppressions"))
    name = "call_suppressions";
  if (source.dialect == DIALECT_LSAN_SUPPRESSIONS && !strstr(name, "suppressions"))
    return NULL;
  for (const struct option *option = table; option < TABLE_END; option++)
    if (!strcmp(option->name, name))
      return option;
  if (source.dialect == DIALECT_PALLOC)
    note_unknown(source, name);
  return NULL;
}

static bool is_third_value(const char *value) {
  return !strcmp(value, "2") || !strcmp(value, "exclusive");
}

static bool parse_flag(struct option_source source, const char *name, const char *value) {
  if (!strcmp(value, "1") || !strcmp(value, "true") || !strcmp(value, "yes"))
    return true;
  if (!strcmp(value, "0") || !strcmp(value, "false") || !strcmp(value, "no"))
    return false;
  bool takes_third_value =
      source.dialect != DIALECT_PALLOC && !strncmp(name, "handle_", strlen("handle_"));
  if (takes_third_value && is_third_value(value))
    return true;
  option_reject(source.name, "bad value '%s' for %s; use 0, 1, false, true, no or yes", value,
                name);
}

static unsigned parse_number(struct option_source source, const struct option *option,
                             const char *value) {
  if (!strcmp(value, "unset") && !strcmp(option->initial, "unset"))
    return OPTION_UNSET;
  bool lenient = source.dialect != DIALECT_PALLOC;
  bool negative = lenient && *value == '-';
  const char *first = value + negative;
  const char *digit = first;
  unsigned long long number = 0;
  for (; *digit >= '0' && *digit <= '9'; digit++)
    if (number <= OPTION_UNSET)
      number = number * 10 + (unsigned)(*digit - '0');
  if (digit == first || *digit || (number > option->maximum && !lenient))
    option_reject(source.name, "bad value '%s' for %s; use a whole number from 0 to %u", value,
                  option->name, option->maximum);
  if (option->number == &option_values.exitcode) /* as the kernel would take it */
    return (unsigned char)(negative ? -number : number);
  if (negative) /* asks for the default */
    return *option->number;
  return number > option->maximum ? option->maximum : (unsigned)number;
}

static void set_option(struct option_source source, const struct option *option,
                       const char *value) {
  if (source.dialect == DIALECT_PALLOC)
    pinned[option - table] = true;
  else if (pinned[option - table])
    return;
  is_exclusive[option - table] = is_third_value(value);
  if (option->flag)
    *option->flag = parse_flag(source, option->name, value);
  else if (option->automatic)
    *option->automatic =
        strcmp(value, "auto") ? parse_flag(source, option->name, value) : OPTION_UNSET;
  else if (option->number == &option_values.profile_signal)
    *option->number = option_parse_signal(source.name, option->name, value);
  else if (option->number)
    *option->number = parse_number(source, option, value);
  else if (strlen(value) < OPTION_PATH_CAPACITY)
    *option->path = value;
  else
    option_reject(source.name, "the value of %s is longer than %d bytes", option->name,
                  OPTION_PATH_CAPACITY - 1);
}

/* In the path, %b stands for the program's name and %p for the process id. */
/* NOLINTNEXTLINE(misc-no-recursion): MAX_INCLUDE_DEPTH bounds it. */
static void include(struct option_source source, const char *pattern, bool required) {
  static char buffer[OPTION_PATH_CAPACITY];
  struct text path = text_in(buffer, sizeof buffer);
  for (const char *c = pattern; *c; c++) {
    bool is_field = c[0] == '%' && (c[1] == 'b' || c[1] == 'p');
    c += is_field;
    if (!is_field)
      text_append(&path, "%c", *c);
    else if (*c == 'b')
      text_append(&path, "%s", option_program_name());
    else
      text_append(&path, "%d", (int)getpid());
  }
  if (source.depth == MAX_INCLUDE_DEPTH)
    option_reject(source.name, "the file '%s' includes itself", path.data);
  struct text_file file = text_file_read(path.data);
  if (file.text)
    option_parse((struct option_source){pattern, source.dialect, source.depth + 1}, file.text);
  else if ((required || !file.missing) && source.dialect != DIALECT_LSAN_SUPPRESSIONS)
    option_reject(source.name, "cannot include '%s': %s", path.data, file.failure);
}

/* Terminates the token at *cursor, moves past it and returns the character that ended it. */
static char cut_token(char **cursor, const char *terminators) {
  *cursor += strcspn(*cursor, terminators);
  char terminator = **cursor;
  if (terminator)
    *(*cursor)++ = '\0';
  return terminator;
}

/* A value in quotes may hold separators. */
/* NOLINTNEXTLINE(misc-no-recursion) */
void option_parse(struct option_source source, char *text) {
  bool ours = source.dialect == DIALECT_PALLOC;
  const char *name_ends = ours ? "=" OUR_SEPARATORS : "=" THEIR_SEPARATORS;
  const char *separators = name_ends + 1;
  for (char *cursor = text; *(cursor += strspn(cursor, separators));) {
    if (source.depth && *cursor == '#') {
      cut_token(&cursor, "\r\n");
      continue;
    }
    const char *name = cursor;
    bool has_value = cut_token(&cursor, name_ends) == '=';
    const struct option *option = find_option(source, name);
    if (!has_value && (source.dialect == DIALECT_LSAN_SUPPRESSIONS || (ours && !option)))
      continue;
    if (!has_value)
      option_reject(source.name, "%s has no value; write %s=VALUE", name, name);
    bool quoted = *cursor == '"' || *cursor == '\'';
    const char quote[] = {*cursor, '\0'};
    cursor += quoted;
    const char *value = cursor;
    if (!cut_token(&cursor, quoted ? quote : separators) && quoted)
      option_reject(source.name, "the value of %s has no closing quote", name);

    if (option)
      set_option(source, option, value);
    else if (ours)
      continue;
    else if (!strcmp(name, "include") || !strcmp(name, "include_if_exists"))
      include(source, value, !strcmp(name, "include"));
    else /* A program without the flag has not asked for any of them. */
      option_pass_over(source.name, name,
                       source.dialect == DIALECT_LSAN_SUPPRESSIONS ? NULL : value);
  }
}
