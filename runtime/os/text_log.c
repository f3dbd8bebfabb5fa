/* Where the log goes. */
#include "os/options.h"
#include "os/syscall.h"
#include "os/syslog.h"
#include "os/text.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LOG_MODE = 0660, DIRECTORY_MODE = 0755, SUFFIX_SIZE = 256, FATAL_MESSAGE_SIZE = 400 };

/* The program's choice, if it made one. It must not change it while another thread reports. */
static char chosen_prefix[OPTION_PATH_CAPACITY];
static bool fd_is_chosen;
static int chosen_fd;
static text_writer default_writer;
static struct text *transcript; /* set and cleared by the thread that writes a report */

/* A file is opened for each piece of output. So the program never meets a descriptor of ours,
 * cannot close or reuse one, and a forked child gets a file of its own. */
struct log {
  int fd;
  bool opened;
};

/* Every thread of a process writes the same bytes here, so a race does no harm. */
static char file_name[OPTION_PATH_CAPACITY + SUFFIX_SIZE];
static bool warned; /* relaxed atomic */

static NOINLINE void make_directories(const char *path) {
  char directory[OPTION_PATH_CAPACITY];
  for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
    struct text text = text_in(directory, sizeof directory);
    text_append(&text, "%.*s", (int)(slash - path), path);
    os_syscall(SYS_mkdirat, AT_FDCWD, directory, DIRECTORY_MODE);
  }
}

/* Returns the descriptor, or the negated error number. */
static int open_file(const char *prefix) {
  char buffer[SUFFIX_SIZE];
  struct text suffix = text_in(buffer, sizeof buffer);
  text_append(&suffix, ".%d%s", (int)getpid(), options()->log_suffix);
  size_t length = strlen(prefix);
  memcpy(file_name, prefix, length); // NOLINT(bugprone-not-null-terminated-result)
  memcpy(file_name + length, suffix.data, suffix.length + 1);
  int flags = O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW;
  return (int)os_syscall(SYS_openat, AT_FDCWD, file_name, flags, LOG_MODE);
}

static struct log open_log(void) {
  if (fd_is_chosen)
    return (struct log){chosen_fd, false};
  const char *prefix = chosen_prefix[0] ? chosen_prefix : options()->log_path;
  if (!prefix[0] || !strcmp(prefix, "stderr"))
    return (struct log){STDERR_FILENO, false};
  if (!strcmp(prefix, "stdout"))
    return (struct log){STDOUT_FILENO, false};

  int fd = open_file(prefix);
  if (fd == -ENOENT && options()->as_lsan) {
    make_directories(prefix);
    fd = open_file(prefix);
  }
  if (fd < 0 && !exchange_relaxed(warned, true))
    text_print_to(STDERR_FILENO, "Palloc: cannot open the log file '%s' (%s); using stderr\n",
                  file_name, strerrordesc_np(-fd)); /* strerror may allocate */
  return fd < 0 ? (struct log){STDERR_FILENO, false} : (struct log){fd, true};
}

static void close_log(struct log log) {
  if (log.opened)
    os_syscall(SYS_close, log.fd);
}

static OS_THREAD_LOCAL text_writer diversion;

void text_log_divert(text_writer writer) { diversion = writer; }

void text_print(const char *format, ...) {
  if (diversion) {
    va_list diverted;
    va_start(diverted, format);
    text_print_list(STDERR_FILENO, diversion, format, diverted);
    va_end(diverted);
    return;
  }
  struct log log = open_log();
  va_list arguments;
  va_start(arguments, format);
  if (transcript)
    text_append_list(transcript, format, arguments);
  text_print_list(log.fd, log.fd == STDERR_FILENO ? default_writer : NULL, format, arguments);
  close_log(log);
  if (options()->log_to_syslog)
    text_print_list(log.fd, syslog_write, format, arguments);
  va_end(arguments);
}

void text_fatal(const char *format, ...) {
  char buffer[FATAL_MESSAGE_SIZE];
  struct text message = text_in(buffer, sizeof buffer);
  va_list arguments;
  va_start(arguments, format);
  text_append_list(&message, format, arguments);
  va_end(arguments);
  text_print("Palloc: %s\n", message.data);
  abort();
}

void text_log_to_path(const char *path) {
  if (!path || !path[0])
    path = "stderr";
  if (strlen(path) >= sizeof chosen_prefix) {
    text_print("Palloc: the report path is longer than %d bytes; keeping the old one\n",
               OPTION_PATH_CAPACITY - 1);
    return;
  }
  memmove(chosen_prefix, path, strlen(path) + 1);
  fd_is_chosen = false;
  store_relaxed(warned, false);
}

void text_log_to_fd(int fd) {
  chosen_fd = fd;
  fd_is_chosen = true;
}

void text_log_through(text_writer writer) { default_writer = writer; }

bool text_log_is_stderr(void) {
  struct log log = open_log();
  close_log(log);
  return log.fd == STDERR_FILENO;
}

void text_log_copy_to(struct text *copy) { transcript = copy; }

const char *text_log_file(void) {
  struct log log = open_log();
  close_log(log);
  return log.opened ? file_name : NULL;
}
