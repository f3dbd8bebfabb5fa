/* Sorts the options that are passed over by the table in option_foreign.def. */
#include "os/option_foreign.h"

#include "os/text.h"

#include <string.h>
#include <unistd.h>

enum { LIST_CAPACITY = 4096, NAME_CAPACITY = 40 };

/* Arrays, so that a program without these options relocates nothing. */
static const char idle_names[] =
#define IDLE(name) #name "\0"
#define UNMET(name, harmless, instead)
#include "os/option_foreign.def"
    ;

static const struct {
  char name[NAME_CAPACITY], harmless[2], instead[2 * NAME_CAPACITY];
} unmet[] = {
#define IDLE(name)
#define UNMET(name, harmless, instead) {#name, #harmless, instead},
#include "os/option_foreign.def"
};

/* The last setting of each. */
static struct {
  const char *source, *value;
} settings[COUNT_OF(unmet)];

static char unused_names[LIST_CAPACITY], unknown_names[LIST_CAPACITY];
static struct text unused = {unused_names, LIST_CAPACITY, 0, false};
static struct text unknown = {unknown_names, LIST_CAPACITY, 0, false};
static unsigned unknown_count;

void option_pass_over(const char *source, const char *name, const char *value) {
  text_append(&unused, "  %s, in %s\n", name, source);
  for (size_t at = 0; at + 1 < sizeof idle_names; at += strlen(idle_names + at) + 1)
    if (!strcmp(idle_names + at, name))
      return;
  for (size_t i = 0; i < COUNT_OF(unmet); i++) {
    if (!strcmp(unmet[i].name, name)) {
      settings[i].source = source;
      settings[i].value = value;
      return;
    }
  }
  text_append(&unknown, "    %s\n", name);
  unknown_count++;
}

static const char *as_number(const char *value) {
  if (!strcmp(value, "false") || !strcmp(value, "no"))
    return "0";
  return !strcmp(value, "true") || !strcmp(value, "yes") ? "1" : value;
}

void option_print_passed_over(bool verbose) {
  for (size_t i = 0; i < COUNT_OF(unmet); i++)
    if (settings[i].value && strcmp(as_number(settings[i].value), unmet[i].harmless) != 0)
      text_print_to(STDERR_FILENO, "Palloc: warning: %s=%s, in %s, is not honoured: %s\n",
                    unmet[i].name, settings[i].value, settings[i].source, unmet[i].instead);
  if (verbose && unused.length)
    text_print_to(STDERR_FILENO, "Palloc: these options have no meaning here:\n%s", unused.data);
  if (verbose && unknown_count)
    text_print_to(STDERR_FILENO, "WARNING: found %u unrecognized flag(s):\n%s", unknown_count,
                  unknown.data);
}
