/* Clang has many rules for finding the files, so it is asked. It also reads them for itself, and
 * says what is wrong with one. */
#include "config_files.h"

#include "command_line.h"
#include "response_files.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_NESTING = 16 };

/* Empty if the command line asks for no file. */
static struct list question_for(const char *clang, const struct list *words) {
  struct list question = {0};
  bool asks = false;
  list_add(&question, clang);
  for (size_t i = 0; i < words->count && !equal(words->items[i], "--"); i++) {
    const char *word = words->items[i];
    bool has_value = takes_separate_value(word) && i + 1 < words->count;
    asks |= after(word, "--config") != NULL;
    if (after(word, "--config") || after(word, "--target=") || after(word, "--driver-mode=") ||
        one_of(word, "-target --no-default-config")) {
      list_add(&question, word);
      if (has_value)
        list_add(&question, words->items[i + 1]);
    }
    i += has_value;
  }
  list_add(&question, "--version");
  return asks ? question : (struct list){0};
}

static char *output_of(const struct list *command) {
  int ends[2];
  posix_spawn_file_actions_t actions;
  if (pipe2(ends, O_CLOEXEC) != 0 || posix_spawn_file_actions_init(&actions) != 0)
    fail("cannot ask clang for its configuration files: %s", strerror(errno));
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child;
  bool started = !posix_spawnp(&child, command->items[0], &actions, NULL,
                               (char *const *)command->items, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  char *text = read_text(format("/dev/fd/%d", ends[0]));
  close(ends[0]);
  if (started)
    waitpid(child, NULL, 0);
  return text ? text : format("%s", "");
}

/* A line that starts with # is a comment, and a backslash at the end joins the next to it. */
static void strip_comments(char *text) {
  char *out = text;
  for (bool starts_line = true; *text;) {
    if (starts_line && text[strspn(text, " \t")] == '#') {
      text += strcspn(text, "\n");
    } else if (after(text, "\\\n") || after(text, "\\\r\n")) {
      text = strchr(text, '\n') + 1;
      starts_line = false;
    } else {
      starts_line = *text == '\n';
      *out++ = *text++;
    }
  }
  *out = '\0';
}

/* NOLINTNEXTLINE(misc-no-recursion): MAX_NESTING bounds it. */
static void add_file(struct list *options, const char *path, int depth) {
  char *text = depth < MAX_NESTING ? read_text(path) : NULL;
  if (!text)
    return;
  strip_comments(text);
  struct list words = split_words(text);
  const char *directory = format("%.*s", (int)(file_name(path) - path), path);
  for (size_t i = 0; i < words.count; i++) {
    const char *word = words.items[i];
    const char *inner = after(word, "@") ?: after(word, "--config=");
    if (!inner)
      list_add(options, after(word, "$") ?: word);
    else if (inner[0] == '/')
      add_file(options, inner, depth + 1);
    else
      add_file(options, format("%s%s", directory, after(inner, "<CFGDIR>") ?: inner), depth + 1);
  }
}

struct list read_config_files(const char *clang, const struct list *words) {
  struct list options = {0}, question = question_for(clang, words);
  struct list lines = question.count ? split(output_of(&question), "\n") : question;
  for (size_t i = 0; i < lines.count; i++) {
    const char *path = after(lines.items[i], "Configuration file: ");
    if (path)
      add_file(&options, path, 0);
  }
  return options;
}
