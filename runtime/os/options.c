/* Finds PALLOC_OPTIONS and parses it against the table in options.def. */
#include "os/options.h"

#include "os/text.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#define VARIABLE "PALLOC_OPTIONS="
#define SEPARATORS ": \t\r\n"

enum { SETTING_CAPACITY = 3 * OPTION_PATH_CAPACITY, READ_SIZE = 256, BAD_OPTION_STATUS = 1 };

#define unset OPTION_UNSET

/* Written by the one thread that moves `state` to READING, and read-only once it is READY. */
static struct options values = {
#define FLAG(name, initial, help) .name = (initial),
#define AUTO(name, help) .name = OPTION_UNSET,
#define NUMBER(name, initial, maximum, help) .name = (initial),
#define PATH(name, initial, help) .name = (initial),
#include "os/options.def"
#undef FLAG
#undef AUTO
#undef NUMBER
#undef PATH
};
static char setting[SETTING_CAPACITY]; /* the variable's value, cut up in place */
static enum { UNREAD, READING, READY } state;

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
#define FLAG(id, start, text) {.name = #id, .initial = #start, .help = (text), .flag = &values.id},
#define AUTO(id, text) {.name = #id, .initial = "auto", .help = (text), .automatic = &values.id},
#define NUMBER(id, start, most, text)                                                              \
  {.name = #id, .initial = #start, .help = (text), .number = &values.id, .maximum = (most)},
#define PATH(id, start, text) {.name = #id, .initial = (start), .help = (text), .path = &values.id},
#include "os/options.def"
#undef FLAG
#undef AUTO
#undef NUMBER
#undef PATH
};

#define TABLE_END (table + sizeof table / sizeof table[0])

static void print_help(void) {
  text_print_to(STDERR_FILENO, "Palloc's options, with their defaults. Set them as "
                               "PALLOC_OPTIONS=name=value:name=value\n");
  for (const struct option *option = table; option < TABLE_END; option++)
    text_print_to(STDERR_FILENO, "  %s=%s\n      %s\n", option->name, option->initial,
                  option->help);
}

TEXT_FORMAT(1) static _Noreturn void reject(const char *format, ...) {
  text_print_to(STDERR_FILENO, "Palloc: PALLOC_OPTIONS: ");
  va_list arguments;
  va_start(arguments, format);
  text_print_list_to(STDERR_FILENO, format, arguments);
  va_end(arguments);
  text_print_to(STDERR_FILENO, "\n");
  _exit(BAD_OPTION_STATUS);
}

static const struct option *find_option(const char *name) {
  for (const struct option *option = table; option < TABLE_END; option++)
    if (!strcmp(option->name, name))
      return option;
  char buffer[sizeof table]; /* a name is shorter than its row */
  struct text names = text_in(buffer, sizeof buffer);
  for (const struct option *option = table; option < TABLE_END; option++)
    text_append(&names, "%s%s", option == table ? "" : ", ", option->name);
  reject("unknown option '%s'; the options are %s", name, names.data);
}

static bool parse_flag(const struct option *option, const char *value) {
  if (!strcmp(value, "1") || !strcmp(value, "true") || !strcmp(value, "yes"))
    return true;
  if (!strcmp(value, "0") || !strcmp(value, "false") || !strcmp(value, "no"))
    return false;
  reject("bad value '%s' for %s; use 0, 1, false, true, no or yes", value, option->name);
}

static unsigned parse_number(const struct option *option, const char *value) {
  if (!strcmp(value, "unset") && !strcmp(option->initial, "unset"))
    return OPTION_UNSET;
  unsigned long long number = 0;
  const char *digit = value;
  for (; *digit >= '0' && *digit <= '9' && number <= option->maximum; digit++)
    number = number * 10 + (unsigned)(*digit - '0');
  if (digit == value || *digit || number > option->maximum)
    reject("bad value '%s' for %s; use a whole number from 0 to %u", value, option->name,
           option->maximum);
  return (unsigned)number;
}

static void set_option(const struct option *option, const char *value) {
  if (option->flag)
    *option->flag = parse_flag(option, value);
  else if (option->automatic)
    *option->automatic = strcmp(value, "auto") ? parse_flag(option, value) : OPTION_UNSET;
  else if (option->number)
    *option->number = parse_number(option, value);
  else if (strlen(value) < OPTION_PATH_CAPACITY)
    *option->path = value;
  else
    reject("the value of %s is longer than %d bytes", option->name, OPTION_PATH_CAPACITY - 1);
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
static void parse(char *cursor) {
  while (*(cursor += strspn(cursor, SEPARATORS))) {
    const char *name = cursor;
    bool has_value = cut_token(&cursor, "=" SEPARATORS) == '=';
    const struct option *option = find_option(name);
    if (!has_value)
      reject("%s has no value; write %s=VALUE", name, name);
    bool quoted = *cursor == '"' || *cursor == '\'';
    const char quote[] = {*cursor, '\0'};
    cursor += quoted;
    const char *value = cursor;
    if (!cut_token(&cursor, quoted ? quote : SEPARATORS) && quoted)
      reject("the value of %s has no closing quote", name);
    set_option(option, value);
  }
}

static void copy_from_environ(struct text *copy) {
  for (char **entry = environ; *entry; entry++) {
    if (!strncmp(*entry, VARIABLE, strlen(VARIABLE))) {
      text_append(copy, "%s", *entry + strlen(VARIABLE));
      return;
    }
  }
}

/* The loader and .preinit_array can allocate before libc has set `environ`. */
static void copy_from_proc(struct text *copy) {
  long fd = syscall(SYS_openat, AT_FDCWD, "/proc/self/environ", O_RDONLY | O_CLOEXEC);
  if (fd < 0)
    return;
  char buffer[READ_SIZE];
  size_t column = 0;
  bool matches = true;
  bool done = false;
  for (long count; !done && (count = syscall(SYS_read, fd, buffer, sizeof buffer)) > 0;) {
    for (long i = 0; i < count && !done; i++) {
      if (!buffer[i]) {
        done = matches && column == strlen(VARIABLE);
        column = 0;
        matches = true;
      } else if (column < strlen(VARIABLE)) {
        matches &= buffer[i] == VARIABLE[column++];
      } else if (matches) {
        text_append(copy, "%c", buffer[i]);
      }
    }
  }
  syscall(SYS_close, fd);
}

/* A server may change directory long before its first report. */
static void anchor_log_path(void) {
  static char absolute[OPTION_PATH_CAPACITY];
  const char *path = values.log_path;
  if (!path[0] || path[0] == '/' || !strcmp(path, "stderr") || !strcmp(path, "stdout"))
    return;
  if (syscall(SYS_getcwd, absolute, sizeof absolute) < 0 || absolute[0] != '/')
    return;
  struct text text = {absolute, sizeof absolute, strlen(absolute), false};
  text_append(&text, "/%s", path);
  if (!text.truncated)
    values.log_path = absolute;
}

static void read_options(void) {
  /* The caller of a set-uid program must not choose what it runs or which file it writes. */
  if (getauxval(AT_SECURE))
    return;
  struct text copy = text_in(setting, sizeof setting);
  if (environ)
    copy_from_environ(&copy);
  else
    copy_from_proc(&copy);
  if (copy.truncated)
    reject("longer than %d bytes", SETTING_CAPACITY - 1);
  parse(setting);
  anchor_log_path();
  if (values.help)
    print_help();
}

const struct options *options(void) {
  if (__atomic_load_n(&state, __ATOMIC_ACQUIRE) == READY)
    return &values;
  int saved_errno = errno;
  __typeof__(state) expected = UNREAD;
  if (__atomic_compare_exchange_n(&state, &expected, READING, false, __ATOMIC_ACQUIRE,
                                  __ATOMIC_ACQUIRE)) {
    read_options();
    __atomic_store_n(&state, READY, __ATOMIC_RELEASE);
  }
  while (__atomic_load_n(&state, __ATOMIC_ACQUIRE) != READY)
    sched_yield();
  errno = saved_errno;
  return &values;
}
