/* palloc-run: runs an existing program with one of the heaps preloaded. */
#include "config.h"
#include "support.h"

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The exit statuses of env(1). */
enum { STATUS_OWN_FAILURE = 125, STATUS_CANNOT_RUN = 126, STATUS_NOT_FOUND = 127 };

const char command_name[] = "palloc-run";
const int failure_status = STATUS_OWN_FAILURE;

static const char help[] =
    "usage: palloc-run [--check] [--heap=1|2] [--] PROGRAM [ARGUMENT...]\n"
    "\n"
    "Runs PROGRAM, and the programs it starts, on a Palloc heap. Checked libraries that\n"
    "PROGRAM loads can then check heap objects too.\n"
    "\n"
    "  --check    check the heap objects that calls of the C library are given\n"
    "  --heap=2   PALLOC2, the fast heap with constant-time object queries\n"
    "  --heap=1   PALLOC1, the portable heap with a memory guarantee\n"
    "  --version  print the version\n"
    "  --help     print this text\n"
    "\n"
    "The default is --heap=" DEFAULT_HEAP ". PALLOC_OPTIONS=help=1 lists the run-time options.\n";

static const char *variable(const char *name) {
  const char *value = getenv(name);
  return value ? value : "";
}

static void set_variable(const char *name, const char *value) {
  if (setenv(name, value, 1) != 0)
    fail("cannot set %s: %s", name, strerror(errno));
}

/* How LD_PRELOAD can name the heap. It splits at spaces and has no quoting, so a directory with a
 * space goes on the search path instead. */
static const char *preload_name(const char *heap, bool checks) {
  const char *directory = format("%s/lib%s", install_prefix(), checks ? "/palloc/check" : "");
  const char *library = format("libpalloc%s.so." SOVERSION, heap);
  const char *path = format("%s/%s", directory, library);
  if (access(path, R_OK) != 0)
    fail("cannot read the heap '%s': %s", path, strerror(errno));
  if (!strpbrk(directory, " :"))
    return path;
  if (strpbrk(directory, ":;"))
    fail("the dynamic loader cannot preload from '%s', because of the ':' or ';' in it", directory);
  const char *search_path = variable("LD_LIBRARY_PATH");
  set_variable("LD_LIBRARY_PATH",
               format("%s%s%s", directory, *search_path ? ":" : "", search_path));
  return library;
}

/* Ours goes first, and replaces the heap of an enclosing palloc-run. */
static void preload(const char *heap, bool checks) {
  const char *libraries = preload_name(heap, checks);
  struct list others = split(variable("LD_PRELOAD"), " :");
  for (size_t i = 0; i < others.count; i++) {
    const char *name = file_name(others.items[i]);
    if (!after(name, "libpalloc1.so") && !after(name, "libpalloc2.so"))
      libraries = format("%s:%s", libraries, others.items[i]);
  }
  set_variable("LD_PRELOAD", libraries);
}

static const char *find_program(const char *program) {
  if (strchr(program, '/'))
    return program;
  struct list directories = split(variable("PATH"), ":");
  for (size_t i = 0; i < directories.count; i++) {
    const char *path = format("%s/%s", directories.items[i], program);
    if (access(path, X_OK) == 0)
      return path;
  }
  return program;
}

/* Why the loader will not preload into this file, or NULL. */
static const char *preload_obstacle(int file) {
  struct stat status;
  ElfW(Ehdr) header;
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
      pread(file, &header, sizeof header, 0) != sizeof header ||
      memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    return NULL;
  if (((status.st_mode & S_ISUID) && status.st_uid != getuid()) ||
      ((status.st_mode & S_ISGID) && status.st_gid != getgid()))
    return "is set-uid or set-gid";
  if (header.e_phentsize != sizeof(ElfW(Phdr)))
    return "is built for another kind of machine";
  for (size_t i = 0; i < header.e_phnum; i++) {
    ElfW(Phdr) segment;
    off_t offset = (off_t)(header.e_phoff + i * sizeof segment);
    if (pread(file, &segment, sizeof segment, offset) != sizeof segment ||
        segment.p_type == PT_INTERP)
      return NULL;
  }
  return "is statically linked";
}

/* Only a warning: the programs that this one starts may still use the heap. */
static void warn_if_preload_is_ignored(const char *program, bool checks) {
  int file = open(find_program(program), O_RDONLY | O_NONBLOCK);
  if (file < 0)
    return;
  const char *obstacle = preload_obstacle(file);
  close(file);
  if (obstacle)
    warn("'%s' %s, so it keeps its own heap%s", program, obstacle,
         checks ? " and goes unchecked. Rebuild it with palloc-cc to check it" : "");
}

int main(int argc, char **argv) {
  const char *heap = DEFAULT_HEAP;
  bool checks = false;
  int next = 1;
  while (next < argc && argv[next][0] == '-') {
    const char *option = argv[next++];
    if (equal(option, "--"))
      break;
    if (one_of(option, "--help -h"))
      print_and_exit("%s", help);
    if (equal(option, "--version"))
      print_and_exit("palloc-run " PALLOC_VERSION "\n");
    if (equal(option, "--check")) {
      checks = true;
      continue;
    }
    heap = after(option, "--heap=");
    if (!heap)
      fail("unknown option '%s'; the valid ones are --check, --heap=1, --heap=2, --version and "
           "--help",
           option);
    if (!one_of(heap, "1 2"))
      fail("unknown heap '%s'; the valid ones are 1 and 2", heap);
  }
  if (next >= argc)
    fail("no program to run; usage: palloc-run [--check] [--heap=1|2] PROGRAM [ARGUMENT...]");
  if (checks && !equal(heap, "2"))
    fail("--check needs PALLOC2, since PALLOC1 has no zones to take bounds from");

  preload(heap, checks);
  warn_if_preload_is_ignored(argv[next], checks);
  execvp(argv[next], argv + next);
  int error = errno;
  fprintf(stderr, "%s: error: cannot run '%s': %s\n", command_name, argv[next], strerror(error));
  return error == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN;
}
