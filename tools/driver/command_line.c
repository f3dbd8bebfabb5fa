/* Reads a compiler command line, as far as the drivers need to understand it. */
#include "command_line.h"

#include "response_files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Options whose value is the next word. Missing one is mostly harmless: its value passes for an
 * input, which matters only when there is no other, or only headers. */
static const char options_with_value[] =
    "-o --output -x --language -D -U -I -L -l -B -F -T -u -e -z -A -G -MF -MT -MQ -MJ -include "
    "-include-pch -imacros -isystem -isystem-after -cxx-isystem -idirafter -iquote -iprefix "
    "-iwithprefix -iwithprefixbefore -iwithsysroot -isysroot -imultilib -iframework -ivfsoverlay "
    "--sysroot -target -arch -mllvm -Xclang -Xlinker -Xassembler -Xpreprocessor -Xanalyzer "
    "--for-linker --param --config -rpath -resource-dir -working-directory -dumpdir "
    "--serialize-diagnostics -serialize-diagnostics -dependency-file -dependency-dot --std "
    "--stdlib --rtlib --include --imacros --include-directory --library-directory --define-macro "
    "--undefine-macro -fdebug-compilation-dir -ftrapv-handler -mthread-model";

static const char early_stops[] =
    "-c --compile -S --assemble -E --preprocess -M --dependencies -MM --user-dependencies "
    "-fsyntax-only --precompile --analyze -emit-ast -extract-api --emit-static-lib";

static const char header_extensions[] = "h H hh hpp hxx";
static const char binary_extensions[] = "o a so lo obj";

bool takes_separate_value(const char *option) { return one_of(option, options_with_value); }

/* A plain -mllvm would also reach the assembler and the linker, which do not load the plugin. */
void add_plugin_word(struct list *command, const char *word) {
  add_pair(command, "-Xclang", "-mllvm");
  add_pair(command, "-Xclang", word);
}

void add_plugin_option(struct list *command, const char *name, const char *value) {
  if (value)
    add_plugin_word(command, format("-palloc-%s=%s", name, value));
}

/* Puts `prefix` before each of `choices`, and joins them as a sentence would. */
static const char *spell_out(const char *choices, const char *prefix, const char *conjunction) {
  struct list words = split(choices, " ");
  const char *text = format("%s%s", prefix, words.items[0]);
  for (size_t i = 1; i < words.count; i++)
    text =
        format("%s%s%s%s", text, i + 1 < words.count ? ", " : conjunction, prefix, words.items[i]);
  return text;
}

static const char *choice(const char *option, const char *value, const char *choices) {
  if (!value)
    fail("%s needs a value: %s", option, spell_out(choices, format("%s=", option), " or "));
  if (!one_of(value, choices))
    fail("unknown value '%s' for %s; the valid ones are %s", value, option,
         spell_out(choices, "", " and "));
  return value;
}

static const char *path(const char *option, const char *value) {
  if (!value || !*value)
    fail("%s needs a path, as in %s=PATH", option, option);
  return value;
}

static const char *share(const char *option, const char *value) {
  char *end = NULL;
  if (!value || value[strspn(value, "0123456789.")] || strtod(value, &end) > 1 || *end ||
      end == value)
    fail("%s needs a number from 0 to 1, as in %s=0.99, and not '%s'", option, option,
         value ? value : "");
  return value;
}

static void read_palloc_option(struct command_line *line, const char *word) {
  const char *option = format("%.*s", (int)strcspn(word, "="), word);
  const char *value = after(word + strlen(option), "=");
  if (equal(option, "--palloc-level"))
    line->level = choice(option, value, "writes full harden strict");
  else if (equal(option, "--palloc-lookup"))
    line->lookup = choice(option, value, "inline call");
  else if (equal(option, "--palloc-optimize"))
    line->optimize = choice(option, value, "on off");
  else if (equal(option, "--palloc-room-table"))
    line->room_table = choice(option, value, "on off");
  else if (equal(option, "--palloc-skip-hot-cutoff"))
    line->skip_hot_cutoff = share(option, value);
  else if (equal(option, "--palloc-ignorelist"))
    list_add(&line->ignore_lists, path(option, value));
  else if (equal(option, "--palloc-runtime-dir"))
    line->runtime_dir = path(option, value);
  else if (equal(option, "--palloc-run-path"))
    line->run_path = path(option, value);
  else if (equal(word, "--palloc-check-libraries"))
    line->checks_libraries = true;
  else if (equal(word, "--palloc-version"))
    line->wants_version = true;
  else
    fail("unknown option '%s'; the valid ones are --palloc-level=, --palloc-lookup=, "
         "--palloc-optimize=, --palloc-ignorelist=, --palloc-skip-hot-cutoff=, "
         "--palloc-room-table=, --palloc-check-libraries, --palloc-run-path=, "
         "--palloc-runtime-dir= and --palloc-version",
         word);
}

static void drop_sanitizers(struct list *sanitizers, const char *names) {
  struct list dropped = split(names, ",");
  for (size_t d = 0; d < dropped.count; d++) {
    struct list kept = {0};
    for (size_t i = 0; i < sanitizers->count; i++)
      if (!equal(dropped.items[d], "all") && !equal(dropped.items[d], sanitizers->items[i]))
        list_add(&kept, sanitizers->items[i]);
    *sanitizers = kept;
  }
}

/* `word` is a path or an -l option. */
static void read_library(struct command_line *line, const char *word) {
  const char *name = after(word, "-l:") ? after(word, "-l:") : file_name(word);
  if (one_of(name, "-lpalloc1 libpalloc1.a libpalloc1.so") || after(name, "libpalloc1.so."))
    line->palloc1_input = word;
  else if (one_of(name, "-lc libc.a libc.so libc.so.6"))
    line->names_libc = true;
  else if (equal(name, "libpalloc2.a") && line->in_whole_archive)
    line->has_whole_runtime = true;
}

static void read_linker_option(struct command_line *line, const char *word) {
  line->has_link_input = true;
  /* Linkers take long options with one dash or two. */
  const char *option = after(word, "--") ? word + 1 : word;
  if (one_of(option, "-r -i -Ur -relocatable"))
    line->relocatable = true;
  else if (one_of(option, "-shared -Bshareable"))
    line->shared = true;
  else if (after(option, "-version-script") || after(option, "-exclude-libs"))
    line->hides_symbols = true;
  else if (one_of(option, "-whole-archive -no-whole-archive -pop-state"))
    line->in_whole_archive = equal(option, "-whole-archive");
  else
    read_library(line, word);
}

/* The linker has response files too. A pipe is left unread, or the linker would find it empty. */
static void read_linker_word(struct command_line *line, const char *word) {
  struct list words = {0};
  struct stat status;
  if (word[0] == '@' && !stat(word + 1, &status) && S_ISREG(status.st_mode))
    add_expanded(&words, word);
  else
    list_add(&words, word);
  for (size_t i = 0; i < words.count; i++)
    read_linker_option(line, words.items[i]);
}

static void read_input(struct command_line *line, const char *word, const char *language) {
  const char *dot = strrchr(file_name(word), '.');
  const char *extension = dot ? dot + 1 : "";
  bool by_extension = equal(language, "none");
  bool is_header =
      by_extension ? one_of(extension, header_extensions) : strstr(language, "-header") != NULL;
  line->has_link_input |= !is_header;
  line->has_source |= !by_extension || !one_of(extension, binary_extensions);
  read_library(line, word);
}

/* A separate value is already joined to its option here, as in "-lm" and "-xc". */
static void read_option(struct command_line *line, const char *word, const char **language) {
  const char *value;
  if (one_of(word, early_stops)) {
    line->stops_early = true;
  } else if (one_of(word, "--help -help")) {
    line->wants_help = true;
  } else if (one_of(word, "-w --no-warnings")) {
    line->is_quiet = true;
  } else if (equal(word, "-r")) {
    line->relocatable = true;
  } else if (one_of(word, "-shared --shared")) {
    line->shared = true;
  } else if (one_of(word, "-static --static -static-pie")) {
    line->fully_static = true;
  } else if (one_of(word, "-nostdlib --no-standard-libraries -nodefaultlibs -nolibc")) {
    line->omits_libc = true;
  } else if (one_of(word, "-m16 -m32 -mx32 -m64")) {
    line->width_flag = word;
  } else if ((value = after(word, "--target=")) || (value = after(word, "-target"))) {
    line->target = value;
  } else if ((value = after(word, "-x")) || (value = after(word, "--language="))) {
    *language = value;
  } else if ((value = after(word, "-fsanitize="))) {
    struct list names = split(value, ",");
    list_add_all(&line->sanitizers, &names);
  } else if ((value = after(word, "-fno-sanitize="))) {
    drop_sanitizers(&line->sanitizers, value);
  } else if ((value = after(word, "-Wl,"))) {
    struct list pieces = split(value, ",");
    for (size_t i = 0; i < pieces.count; i++)
      read_linker_word(line, pieces.items[i]);
  } else if ((value = after(word, "-Xlinker")) || (value = after(word, "--for-linker="))) {
    read_linker_word(line, value);
  } else if (after(word, "-l")) {
    read_linker_word(line, word);
  }
}

static void read_option_with_value(struct command_line *line, const char *word, const char *value,
                                   const char **language) {
  if (one_of(word, "-x -l -target -Xlinker"))
    read_option(line, format("%s%s", word, value), language);
  else if (after(word, "--"))
    read_option(line, format("%s=%s", word, value), language);
}

/* Clang reads these for itself. They are no reason to link, as they are there for every command. */
static void read_configured(struct command_line *line, const struct list *words,
                            const char **language) {
  for (size_t i = 0; i < words->count; i++) {
    const char *word = words->items[i];
    if (takes_separate_value(word) && i + 1 < words->count) {
      read_option_with_value(line, word, words->items[++i], language);
    } else {
      read_option(line, word, language);
      list_add(&line->configured, word);
    }
  }
  line->has_link_input = false;
}

struct command_line read_command_line(const struct list *configured, const struct list *words) {
  struct command_line line = {0};
  const char *language = "none";
  bool only_inputs = false;
  read_configured(&line, configured, &language);
  for (size_t i = 0; i < words->count; i++) {
    const char *word = words->items[i];
    if (!only_inputs && after(word, "--palloc")) {
      read_palloc_option(&line, word);
      continue;
    }
    const char *next = i + 1 < words->count ? words->items[i + 1] : "";
    if (!only_inputs && equal(word, "-mllvm") && after(next, "-palloc-")) {
      list_add(&line.plugin_words, words->items[++i]);
      continue;
    }
    list_add(only_inputs || equal(word, "--") ? &line.final_inputs : &line.clang_arguments, word);
    if (only_inputs || word[0] != '-' || equal(word, "-")) {
      if (*word)
        read_input(&line, word, language);
    } else if (equal(word, "--")) {
      only_inputs = true;
    } else if (takes_separate_value(word)) {
      if (i + 1 == words->count) /* It would take one of the flags that we add. */
        fail("argument to '%s' is missing", word);
      const char *value = words->items[++i];
      list_add(&line.clang_arguments, value);
      read_option_with_value(&line, word, value, &language);
    } else {
      read_option(&line, word, &language);
    }
  }
  return line;
}
