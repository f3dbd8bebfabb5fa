/* Reads a compiler command line, as far as the drivers need to understand it. */
#ifndef PALLOC_DRIVER_COMMAND_LINE_H
#define PALLOC_DRIVER_COMMAND_LINE_H

#include "support.h"

struct command_line {
  struct list clang_arguments; /* all but the --palloc-* options, in order */
  struct list final_inputs;    /* but for -- and what follows it, which are here */
  struct list configured;      /* the one-word options of configuration files */

  /* From the --palloc-* options. NULL leaves the default. */
  const char *level;
  const char *lookup;
  const char *room_table;
  const char *optimize;
  const char *skip_hot_cutoff;
  const char *runtime_dir;
  const char *run_path; /* NULL for the runtime's own directory, or "none" */
  struct list ignore_lists;
  bool drops_system_ignore_list;
  struct list plugin_words; /* each -palloc-* that came after -mllvm */
  bool checks_libraries;
  bool wants_help;
  bool wants_version;

  const char *target;     /* the triple, if one was given */
  const char *width_flag; /* the last of -m32, -m64 and their like */
  struct list sanitizers; /* those still on at the end of the line */
  bool is_quiet;          /* -w */

  /* Set by adopt_sanitizer_flags. */
  bool as_asan;
  bool as_lsan;
  bool recovers;
  bool wants_shared_runtime;
  const char *use_after_scope; /* NULL leaves the default */
  const char *use_after_return;

  bool has_source;     /* an input that is not known to go straight to the linker */
  bool has_link_input; /* any input but a header to precompile */
  bool stops_early;    /* -c, -E, -S and their like */
  bool relocatable;    /* -r */
  bool shared;
  bool fully_static;
  bool omits_libc; /* -nostdlib and its like */
  bool names_libc; /* -lc */

  bool hides_symbols;        /* a version script, or --exclude-libs */
  bool in_whole_archive;     /* between --whole-archive and --no-whole-archive */
  bool has_whole_runtime;    /* the user links all of libpalloc2.a already */
  const char *palloc1_input; /* the word that links PALLOC1, if any */
};

/* `words` has its response files expanded, and the options of configuration files come before
 * them. Fails on a bad --palloc-* option. */
struct command_line read_command_line(const struct list *configured, const struct list *words);

bool takes_separate_value(const char *option);

void add_plugin_word(struct list *command, const char *word);

/* Adds an option of the plugin, unless `value` is NULL. */
void add_plugin_option(struct list *command, const char *name, const char *value);

#endif
