/* palloc-cc and palloc-c++: clang, with the plugin and the runtime added.
 *
 * Nearly all that we add goes before the user's arguments, where no -x, -- or linker state affects
 * it. */
#include "command_line.h"
#include "config.h"
#include "config_files.h"
#include "linking.h"
#include "response_files.h"
#include "sanitizers.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef DRIVER_FOR_CXX
#define COMMAND "palloc-c++"
#define CLANG "clang++"
#else
#define COMMAND "palloc-cc"
#define CLANG "clang"
#endif

const char command_name[] = COMMAND;
const int failure_status = EXIT_FAILURE;

static const char help[] =
    "usage: " COMMAND " [--palloc-OPTION...] [CLANG-ARGUMENT...]\n"
    "\n"
    "Compiles and links like " CLANG "-" LLVM_MAJOR ", with Palloc's bounds checks and heap.\n"
    "Add -g for files and lines in reports.\n"
    "\n"
    "  --palloc-level=LEVEL         full (default) checks every access; harden leaves out\n"
    "                               reads at small constant offsets, and reports briefly;\n"
    "                               writes leaves out all reads but those of library calls;\n"
    "                               strict also keeps accesses inside their field or row\n"
    "  --palloc-check-libraries     in linking a program, also check the C library calls of code\n"
    "                               that was not built with Palloc\n"
    "  --palloc-ignorelist=FILE     leave the listed functions and files unchecked; repeatable\n"
    "  --palloc-lookup=inline|call  find bounds inline (default), or by calls, for smaller code\n"
    "  --palloc-optimize=on|off     drop, merge and hoist checks (default on)\n"
    "  --palloc-room-table=on|off   speed up checks with a table that reserves 16 TiB of\n"
    "                               addresses (default on at full and strict)\n"
    "  --palloc-skip-hot-cutoff=F   with -fprofile-use, leave unchecked the hottest code, up to\n"
    "                               the share F (0 to 1) of the profile's counts\n"
    "  --palloc-run-path=DIR|none   where a library seeks libpalloc2.so when it is loaded, in\n"
    "                               place of this installation\n"
    "  --palloc-runtime-dir=DIR     link the libpalloc2 in DIR, such as a cross-built one\n"
    "  --palloc-version             print Palloc's version (--version prints clang's)\n"
    "  --help                       print this text\n"
    "\n"
    "With -fsanitize=address, Palloc stands in for AddressSanitizer, and takes its defaults,\n"
    "its ASAN_OPTIONS and its report names.\n"
    "\n"
    "Every other argument goes to clang: see " CLANG "-" LLVM_MAJOR " --help.\n"
    "Run a checked program with PALLOC_OPTIONS=help=1 to list the run-time options.\n";

static const char sanitizers_that_own_malloc[] =
    "hwaddress kernel-address kernel-hwaddress memory kernel-memory thread scudo "
    "dataflow memtag memtag-heap numerical realtime type";

static void refuse_other_heaps(const struct command_line *line) {
  for (size_t i = 0; i < line->sanitizers.count; i++) {
    const char *name = line->sanitizers.items[i];
    if (one_of(name, sanitizers_that_own_malloc))
      fail("-fsanitize=%s cannot be combined with Palloc: each needs its own malloc. "
           "Remove the flag, or build with plain " CLANG "-" LLVM_MAJOR ".",
           name);
  }
  if (line->palloc1_input && !line->stops_early)
    fail("cannot link '%s': checked code needs libpalloc2, since PALLOC1 has no zones to take "
         "bounds from. Remove it, or build an unchecked program with your usual compiler.",
         line->palloc1_input);
}

static const char *target_processor(const struct command_line *line) {
  const char *triple = line->target ? line->target : HOST_PROCESSOR "-linux-gnu";
  const char *processor = format("%.*s", (int)strcspn(triple, "-"), triple);
  const char *supported = one_of(processor, "x86_64 amd64")    ? "x86_64"
                          : one_of(processor, "aarch64 arm64") ? "aarch64"
                                                               : NULL;
  bool is_linux = equal(triple, processor) || strstr(triple, "-linux");
  bool is_narrow = strstr(triple, "x32") || strstr(triple, "ilp32");
  const char *reason = "checked code runs only on 64-bit Linux, on x86-64 and AArch64";
  if (!supported || !is_linux || is_narrow)
    fail("cannot build for the target '%s': %s", triple, reason);
  if (line->width_flag && !equal(line->width_flag, "-m64"))
    fail("cannot build with %s: %s", line->width_flag, reason);
  return supported;
}

/* Unless the command line has its own use for the macro. */
static void define_by_default(struct list *command, const struct command_line *line,
                              const char *macro, const char *value) {
  for (size_t i = 0; i < line->clang_arguments.count; i++)
    if (strstr(line->clang_arguments.items[i], macro))
      return;
  list_add(command, format("-D%s=%s", macro, value));
}

/* Turns on those assertions of the C++ libraries that leave the ABI as it is. */
static void add_strict_flags(struct list *command, const struct command_line *line,
                             const char *front_end) {
  if (access(front_end, R_OK) != 0)
    fail("--palloc-level=strict needs '%s': %s. Palloc builds it if clang's headers are installed "
         "(Debian package libclang-" LLVM_MAJOR "-dev).",
         front_end, strerror(errno));
  define_by_default(command, line, "_GLIBCXX_ASSERTIONS", "1");
  if (equal(LLVM_MAJOR, "16") || equal(LLVM_MAJOR, "17"))
    define_by_default(command, line, "_LIBCPP_ENABLE_ASSERTIONS", "1");
  else
    define_by_default(command, line, "_LIBCPP_HARDENING_MODE", "_LIBCPP_HARDENING_MODE_FAST");
}

static bool uses_external_assembler(const struct command_line *line) {
  bool external = false;
  for (size_t i = 0; i < line->clang_arguments.count; i++) {
    const char *word = line->clang_arguments.items[i];
    if (one_of(word, "-fintegrated-as -integrated-as -fno-integrated-as -no-integrated-as"))
      external = strstr(word, "no-");
  }
  return external;
}

static void add_compile_flags(struct list *command, const struct command_line *line,
                              const char *prefix) {
  const char *plugin = installed(format("%s/lib/palloc/palloc-pass.so", prefix));
  list_add(command, format("-fplugin=%s", plugin)); /* early enough to register its options */
  list_add(command, format("-fpass-plugin=%s", plugin));
  const char *front_end = format("%s/lib/palloc/palloc-front-end.so", prefix);
  if (access(front_end, R_OK) == 0) /* a build without clang's headers has none */
    list_add(command, format("-fplugin=%s", front_end));
  else if (!line->is_quiet && !(line->level && equal(line->level, "strict")))
    warn("the front-end plugin '%s' is missing, so an index past an array field goes unchecked, "
         "and some no_sanitize attributes have no effect. Build Palloc with clang's headers "
         "installed (Debian package libclang-" LLVM_MAJOR "-dev).",
         front_end);
  if (line->level && equal(line->level, "strict"))
    add_strict_flags(command, line, front_end);
  list_add(command, "-D__PALLOC__=1");
  list_add(command, "-fno-discard-value-names"); /* reports name variables even without -g */
  /* Not the prefix's include/, which other packages may share. */
  add_pair(command, "-isystem", format("%s/lib/palloc/include", prefix));
  add_sanitizer_flags(command, line);

  add_plugin_option(command, "level", line->level);
  add_plugin_option(command, "lookup", line->lookup);
  add_plugin_option(command, "skip-hot-cutoff", line->skip_hot_cutoff);
  if (uses_external_assembler(line)) /* GNU as warns of each note that depends on a section */
    add_plugin_option(command, "global-notes", "false");
  if (line->checks_libraries)
    add_plugin_option(command, "check-libraries", "true");
  if (line->optimize)
    add_plugin_option(command, "optimize", equal(line->optimize, "on") ? "true" : "false");
  if (line->room_table)
    add_plugin_option(command, "room-table", equal(line->room_table, "on") ? "true" : "false");
  for (size_t i = 0; i < line->plugin_words.count; i++)
    add_plugin_word(command, line->plugin_words.items[i]);
  /* `src:` needs each function's file. Asking for remarks, of no pass, makes clang keep that. */
  if (line->ignore_lists.count)
    list_add(command, "-Rpass=^$");
  for (size_t i = 0; i < line->ignore_lists.count; i++) {
    add_plugin_option(command, "ignorelist", line->ignore_lists.items[i]);
    add_pair(command, "-Xclang", format("-fdepfile-entry=%s", line->ignore_lists.items[i]));
  }
}

/* The plugin loads only into the major version it was built for, so no other clang will do. */
static const char *find_clang(void) {
  const char *built_with = LLVM_BINDIR "/" CLANG;
  return access(built_with, X_OK) == 0 ? built_with : CLANG "-" LLVM_MAJOR;
}

__attribute__((noreturn)) static void run(const struct list *command) {
  const char *clang = command->items[0];
  execvp(clang, (char *const *)command->items);
  if (errno == E2BIG)
    execlp(clang, clang, as_response_file(command->items + 1), (char *)NULL);
  fail("cannot run %s: %s. Palloc was built for clang " LLVM_MAJOR
       " (Debian package clang-" LLVM_MAJOR ").",
       clang, strerror(errno));
}

static void add_quietly(struct list *command, const struct list *flags) {
  if (!flags->count)
    return;
  list_add(command, "--start-no-unused-arguments");
  list_add_all(command, flags);
  list_add(command, "--end-no-unused-arguments");
}

int main(int argc, char **argv) {
  struct list words = {0};
  for (int i = 1; i < argc; i++)
    add_expanded(&words, argv[i]);

  struct list command = {0};
  list_add(&command, find_clang());
  if (words.count > 0 && after(words.items[0], "-cc1")) { /* clang's internal tools */
    list_add_all(&command, &words);
    run(&command);
  }

  struct list configured = read_config_files(command.items[0], &words);
  struct command_line line = read_command_line(&configured, &words);
  if (line.wants_help)
    print_and_exit("%s", help);
  if (line.wants_version)
    print_and_exit(COMMAND " " PALLOC_VERSION " (for clang " LLVM_MAJOR ")\n");

  adopt_sanitizer_flags(&line);

  /* With no input this is a question, such as -v or -print-search-dirs, for clang alone. */
  struct additions ours = {0};
  if (line.has_source || line.has_link_input) {
    refuse_other_heaps(&line);
    const char *processor = target_processor(&line);
    const char *prefix = install_prefix();
    if (line.has_source)
      add_compile_flags(&ours.first, &line, prefix);
    if (needs_runtime(&line))
      add_link_flags(&ours, &line, runtime_directory(&line, prefix, processor));
  } else if (asks_for_asan_library(&line)) {
    print_and_exit("%s/palloc/asan/libpalloc2.so." SOVERSION "\n",
                   runtime_directory(&line, install_prefix(), target_processor(&line)));
  }
  add_quietly(&command, &ours.first);
  list_add_all(&command, &line.clang_arguments);
  add_quietly(&command, &ours.last);
  list_add_all(&command, &line.final_inputs);
  run(&command);
}
