/* Parses suppressions, and matches them against stacks. */
#include "report/suppressions.h"

#include "os/option_parser.h"
#include "os/program_functions.h"
#include "os/syscall.h"
#include "os/text_file.h"
#include "report/arena.h"
#include "report/frames.h"
#include "report/sites.h"
#include "report/trace.h"

#include <limits.h>
#include <string.h>

enum { MODULE = 1, FUNCTION = 2, SOURCE = 4, CALLEE = 8, GLOBAL = 16 };
enum { MAX_CALL_FRAMES = 64, HASH_MULTIPLIER = 1000003 };

#define BLANKS " \t"

struct type {
  const char *name;
  unsigned subjects;
};

struct list {
  const struct type *types; /* ends with a NULL name */
  const char *form;         /* for messages */
  struct suppression *first, **end;
  const char *failure; /* why the file could not be read, or NULL */
};

static const struct type leak_types[] = {{"leak", MODULE | FUNCTION | SOURCE}, {NULL, 0}};
static const struct type call_types[] = {{"interceptor_name", CALLEE},
                                         {"interceptor_via_fun", FUNCTION},
                                         {"interceptor_via_lib", MODULE},
                                         {"odr_violation", GLOBAL},
                                         {NULL, 0}};

/* Written at start-up and in sessions. */
static struct list leaks = {leak_types, "leak:PATTERN", NULL, &leaks.first, NULL};
static struct list calls = {call_types,
                            "interceptor_name:, interceptor_via_fun: or interceptor_via_lib:, and "
                            "a pattern",
                            NULL, &calls.first, NULL};

/* Drops the blanks around a line, and a comment. In a name, no blank comes before a #. */
static char *trim(char *line) {
  line += strspn(line, BLANKS);
  size_t length = 0;
  for (size_t i = 0; line[i] && (line[i] != '#' || (i && i == length)); i++)
    if (!strchr(BLANKS, line[i]))
      length = i + 1;
  line[length] = '\0';
  return line;
}

static bool add_line(struct list *list, const char *line) {
  size_t length = strcspn(line, ":" BLANKS);
  const char *colon = line + length + strspn(line + length, BLANKS);
  const char *pattern = *colon == ':' ? colon + 1 + strspn(colon + 1, BLANKS) : "";
  const struct type *type = list->types;
  while (type->name && (strlen(type->name) != length || strncmp(type->name, line, length) != 0))
    type++;
  if (!type->name || !*pattern)
    return false;
  struct suppression *entry = arena_alloc(sizeof *entry);
  if (entry) {
    *entry = (struct suppression){.subjects = type->subjects, .pattern = pattern};
    *list->end = entry;
    list->end = &entry->next;
  }
  return true;
}

static void parse(struct list *list, const char *source, char *text) {
  for (unsigned number = 1; *text; number++) {
    char *line = text;
    char *end = line + strcspn(line, "\r\n");
    text = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
    *end = '\0';
    line = trim(line);
    if (*line && !add_line(list, line))
      option_reject("suppressions", "%s:%u: bad line '%s'; write %s", source, number, line,
                    list->form);
  }
}

/* A relative path may also start from the program's directory. */
static struct text_file read_file(const char *path) {
  static char buffer[2 * PATH_MAX];
  struct text_file file = text_file_read(path);
  if (!file.missing || path[0] == '/')
    return file;
  long length = os_syscall(SYS_readlinkat, -1, "/proc/self/exe", buffer, PATH_MAX);
  while (length > 0 && buffer[length - 1] != '/')
    length--;
  if (length <= 0)
    return file;
  struct text beside = {buffer, sizeof buffer, (size_t)length, false};
  text_append(&beside, "%s", path);
  return text_file_read(beside.data);
}

/* LeakSanitizer misses its file only once it has found a leak, and test suites rely on that. */
static void load(struct list *list, const char *path, bool may_be_missing) {
  if (!path[0])
    return;
  struct text_file file = read_file(path);
  if (file.text)
    parse(list, path, file.text);
  else if (file.missing && may_be_missing)
    list->failure = file.failure;
  else
    option_reject("suppressions", "cannot read '%s': %s", path, file.failure);
}

void suppressions_load_for_leaks(void) {
  load(&leaks, options()->suppressions, !options()->suppressions_are_ours);
}

static void load_built_in(struct list *list, const char *name, const char *(*function)(void)) {
  const char *text = function ? function() : NULL;
  char *copy = text ? arena_alloc(strlen(text) + 1) : NULL;
  if (copy)
    parse(list, name, memcpy(copy, text, strlen(text) + 1));
}

/* Some versions of glibc lose dynamic thread-local storage. With use_ld_allocations, that is
 * excused already, and no stack needs symbols for it. */
static void load_built_in_for_leaks(void) {
  if (options()->use_tls && !options()->use_ld_allocations)
    add_line(&leaks, "leak:*tls_get_addr*");
  load_built_in(&leaks, "__lsan_default_suppressions", OF_PROGRAM(__lsan_default_suppressions));
}

__attribute__((constructor(101))) static void start(void) {
  if (options()->as_asan)
    load_built_in(&calls, "__asan_default_suppressions", OF_PROGRAM(__asan_default_suppressions));
}

/* The pattern may match any part of the text. In it * stands for anything, and a leading ^ and a
 * trailing $ for the ends. After a mismatch, only the latest * needs to take one more character. */
static bool matches(const char *pattern, const char *text) {
  if (!text || !*text)
    return false;
  const char *after_star = *pattern == '^' ? NULL : pattern;
  const char *retry = text;
  pattern += *pattern == '^';
  while (*pattern && (strcmp(pattern, "$") != 0 || *text)) {
    if (*pattern == '*') {
      after_star = ++pattern;
      retry = text;
    } else if (*text && *text == *pattern && strcmp(pattern, "$") != 0) {
      pattern++;
      text++;
    } else if (after_star && *retry) {
      pattern = after_star;
      text = ++retry;
    } else {
      return false;
    }
  }
  return true;
}

/* LeakSanitizer knows an unloaded library by no other name. */
static bool matches_module(const char *pattern, struct module_place place) {
  return matches(pattern, place.path) ||
         ((!place.path || place.is_unloaded) && matches(pattern, "<unknown module>"));
}

/* Leaves `*cursor` at the suppression that matches, if there is one. */
static bool passes_all(const struct frame *frame, void *context) {
  struct suppression **cursor = context;
  for (struct suppression *entry = *cursor; entry; entry = entry->next) {
    if ((entry->subjects & MODULE && matches_module(entry->pattern, frame->place)) ||
        (entry->subjects & FUNCTION && matches(entry->pattern, frame->function)) ||
        (entry->subjects & SOURCE && matches(entry->pattern, frame->file))) {
      *cursor = entry;
      return false;
    }
  }
  return true;
}

static struct suppression *match_stack(const struct list *list, const uintptr_t *pcs,
                                       size_t depth) {
  struct suppression *cursor = list->first;
  for (size_t i = 0; cursor && i < depth; i++)
    if (!frames_visit(pcs[i] - 1, passes_all, &cursor))
      return cursor;
  return NULL;
}

struct suppression *suppressions_match_leak(const uintptr_t *pcs, size_t depth) {
  if (IS_FIRST_TIME())
    load_built_in_for_leaks();
  return match_stack(&leaks, pcs, depth);
}

void suppressions_print_outcome(bool leaks_remain) {
  if (leaks.failure && leaks_remain)
    text_print("Palloc: suppressions: cannot read '%s': %s\n", options()->suppressions,
               leaks.failure);
  bool headed = false;
  for (struct suppression *entry = leaks.first; entry; entry = entry->next) {
    if (entry->count && options()->print_suppressions) {
      text_print("%s%7zu %10zu %s\n",
                 headed ? "" : "Suppressions used:\n  count      bytes template\n", entry->count,
                 entry->bytes, entry->pattern);
      headed = true;
    }
    entry->count = entry->bytes = 0;
  }
}

static bool covers_name(unsigned subject, const char *name) {
  if (IS_FIRST_TIME())
    load(&calls, options()->call_suppressions, false);
  for (const struct suppression *entry = calls.first; entry; entry = entry->next)
    if (entry->subjects & subject && matches(entry->pattern, name))
      return true;
  return false;
}

bool suppressions_cover_global(const char *name) { return covers_name(GLOBAL, name); }

bool suppressions_cover_call(const char *callee, uintptr_t pc) {
  static const char covered[] = "suppressed";
  if (covers_name(CALLEE, callee))
    return true;
  if (!calls.first)
    return false;

  /* The call may be in a loop, and symbols are slow, so a stack that matched is remembered. */
  uintptr_t pcs[MAX_CALL_FRAMES];
  struct trace trace = {pcs, MAX_CALL_FRAMES, 1};
  trace_capture(pc, &trace);
  uintptr_t hash = 0;
  for (size_t i = 0; i < trace.depth; i++)
    hash = hash * HASH_MULTIPLIER + pcs[i];
  return sites_contain(covered, hash) ||
         (match_stack(&calls, pcs, trace.depth) && sites_add(covered, hash));
}
