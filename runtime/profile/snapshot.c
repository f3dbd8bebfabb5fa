/* Names the files, has them written, and says how it went. */
#include "profile/snapshot.h"

#include "leaks/leaks.h"
#include "os/options.h"
#include "os/syscall.h"
#include "os/text.h"
#include "profile/output.h"
#include "profile/pprof.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SUFFIX_CAPACITY = 64 };

static char directory[OPTION_PATH_CAPACITY]; /* empty if the option needs none */
static struct stat64 first_stderr;
static int process;
static unsigned number; /* of that process's latest snapshot */

void snapshot_prepare(void) {
  fstat64(STDERR_FILENO, &first_stderr);
  if (options()->profile_path[0] == '/' ||
      os_syscall(SYS_getcwd, directory, sizeof directory) < 0 || directory[0] != '/')
    directory[0] = '\0';
}

/* Valid until the next call. The kernel refuses a path that has filled the buffer. */
static const char *path_for(const char *kind) {
  static char buffer[OPTION_PATH_CAPACITY + SUFFIX_CAPACITY];
  struct text path = text_in(buffer, sizeof buffer);
  text_append(&path, "%s%s%s.%d.%u.%s", directory, directory[0] && directory[1] ? "/" : "",
              options()->profile_path, process, number, kind);
  return buffer;
}

static bool exists(const char *kind) {
  return !os_syscall(SYS_faccessat, AT_FDCWD, path_for(kind), F_OK);
}

/* Process ids come round again, at each start of a container. */
static void choose_number(void) {
  number = process == getpid() ? number : 0;
  process = getpid();
  do
    number++;
  while (exists("heap") || exists("leaks") || exists("heap.part") || exists("leaks.part"));
}

/* A daemon that has closed stderr may have a client or a data file in its place. */
static bool log_may_have_moved(void) {
  struct stat64 now;
  return text_log_is_stderr() &&
         (fstat64(STDERR_FILENO, &now) || now.st_dev != first_stderr.st_dev ||
          now.st_ino != first_stderr.st_ino);
}

static void finish_file(const char *what, const char *path) {
  int error = output_end();
  if (error)
    text_print("==%d==Palloc: %s: cannot write '%s': %s\n", process, what, path,
               strerrordesc_np(error));
  else if (!log_may_have_moved())
    text_print("==%d==Palloc: %s: see %s\n", process, what, path);
}

static void write_text(const char *piece) { output_write(piece, strlen(piece)); }

static void write_leaks(void) {
  const char *path = path_for("leaks");
  output_begin(path);
  text_log_divert(write_text);
  text_print("Palloc leak check, version 1\n");
  struct leak_totals totals = leaks_check_from_own_thread();
  char buffer[2 * SUFFIX_CAPACITY];
  struct text outcome = text_in(buffer, sizeof buffer);
  if (totals.obstacle)
    text_append(&outcome, "no leak check was made: %s", totals.obstacle);
  else
    text_append(&outcome, "%zu byte(s) leaked in %zu allocation(s)", totals.bytes, totals.count);
  if (totals.obstacle || !totals.count)
    text_print("%s\n", outcome.data);
  text_log_divert(NULL);
  finish_file(outcome.data, path);
}

void snapshot_take(void) {
  choose_number();
  const char *path = path_for("heap");
  output_begin(path);
  pprof_write();
  finish_file("heap profile", path);
  write_leaks();
}
