/* Chooses the runtime that a link gets. */
#include "linking.h"

#include "config.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *runtime_directory(const struct command_line *line, const char *prefix,
                              const char *processor) {
  if (line->runtime_dir) {
    const char *directory = realpath(line->runtime_dir, NULL);
    if (!directory)
      fail("--palloc-runtime-dir=%s: %s", line->runtime_dir, strerror(errno));
    return directory;
  }
  if (equal(processor, HOST_PROCESSOR))
    return format("%s/lib", prefix);
  const char *cross_prefix = format("%s/%s-linux-gnu", prefix, processor);
  if (access(format("%s/lib/libpalloc2.a", cross_prefix), F_OK) != 0)
    fail("there is no runtime for %s in '%s/lib'. Cross-build Palloc and install it with "
         "--prefix '%s', or name its lib directory with --palloc-runtime-dir=DIR.",
         processor, cross_prefix, cross_prefix);
  return format("%s/lib", cross_prefix);
}

/* -Wl, would split a path at its commas. */
static void add_linker_word(struct list *command, const char *word) {
  add_pair(command, "-Xlinker", word);
}

/* A library gets the build that can be loaded into any program. Each build has a directory that
 * holds no other package's libraries, for the run path. A runtime of an earlier release has not. */
static void add_shared_runtime(struct list *command, const struct command_line *line,
                               const char *directory) {
  bool for_library = line->shared;
  const char *own = format("%s/palloc%s", directory, for_library ? "/guest" : "");
  if (access(format("%s/libpalloc2.so." SOVERSION, own), F_OK) != 0)
    own = directory;
  list_add(command, "-Wl,--push-state,--no-as-needed,-Bdynamic");
  add_linker_word(command, installed(format("%s/libpalloc2.so." SOVERSION, own)));
  list_add(command, "-Wl,--pop-state");
  const char *usual_path = for_library || !equal(directory, "/usr/lib") ? own : "none";
  const char *run_path = line->run_path ? line->run_path : usual_path;
  if (!equal(run_path, "none"))
    add_linker_word(command, format("-rpath=%s", run_path));
}

/* The whole archive goes in, and is exported: libc and libraries loaded later need parts of it that
 * the program never names. */
static void add_static_runtime(struct list *command, const char *directory, bool exported) {
  list_add(command, "-Wl,--whole-archive");
  add_linker_word(command, installed(format("%s/libpalloc2.a", directory)));
  list_add(command, "-Wl,--no-whole-archive");
  if (exported)
    add_linker_word(command, format("--dynamic-list=%s",
                                    installed(format("%s/palloc/exports.list", directory))));
}

bool needs_runtime(const struct command_line *line) {
  bool links = line->has_link_input && !line->stops_early && !line->relocatable;
  /* The runtime needs libc. Libtool links C++ libraries with -nostdlib, and names libc itself. */
  bool freestanding = line->omits_libc && !line->names_libc && !line->shared;
  return links && !freestanding && !line->has_whole_runtime;
}

static void add_on_demand_archive(struct list *command, const struct command_line *line,
                                  const char *directory) {
  const char *archive = format("%s/palloc/libpalloc-on-demand.a", directory);
  if (line->as_asan)
    list_add(command, "-Wl,-u,__palloc_note_address");
  if (line->as_asan && line->recovers)
    list_add(command, "-Wl,-u,__palloc_note_recover");
  if (line->as_lsan)
    list_add(command, "-Wl,-u,__palloc_note_leak");
  if (line->checks_libraries)
    list_add(command, "-Wl,-u,__palloc_note_libraries");
  if (line->hides_symbols)
    list_add(command, "-Wl,-u,__palloc_hidden_functions");
  /* An older runtime has none. */
  if (line->as_asan || line->as_lsan || line->checks_libraries || access(archive, F_OK) == 0)
    add_linker_word(command, installed(archive));
  const char *for_address = format("%s/palloc/libpalloc-address.a", directory);
  if (line->as_asan && access(for_address, F_OK) == 0) {
    list_add(command, "-Wl,-u,__palloc_signal_guard");
    add_linker_word(command, for_address);
  }
}

static void warn_of_unchecked_calls(const struct command_line *line) {
  if (line->is_quiet)
    return;
  if (line->shared && line->checks_libraries)
    warn("--palloc-check-libraries takes effect only in a program. Link the program with it too, "
         "or start that with palloc-run --check.");
  else if (!line->shared && line->fully_static && (line->checks_libraries || line->as_asan))
    warn("in a static program, the library calls of code that was not built with Palloc go "
         "unchecked. Link without -static to check them.");
}

void add_link_flags(struct additions *flags, const struct command_line *line,
                    const char *directory) {
  warn_of_unchecked_calls(line);
  /* An executable that hid its copy of malloc would leave libc on a different heap, and one that
   * picks its own libraries may lack the unwinder that the archive needs. */
  bool archive_is_unfit = line->hides_symbols || line->omits_libc;
  if (line->shared || ((archive_is_unfit || line->wants_shared_runtime) && !line->fully_static))
    add_shared_runtime(&flags->first, line, directory);
  else
    add_static_runtime(&flags->first, directory, !line->fully_static);
  if (line->fully_static && !line->shared)
    list_add(&flags->first, "-Wl,-u,__abort_msg,--defsym=palloc_static_abort_message=__abort_msg");
  if (!line->shared)
    add_on_demand_archive(&flags->last, line, directory);
}
