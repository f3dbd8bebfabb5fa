/* Finds, starts and queries llvm-symbolizer, with no shell, no fork handlers and no malloc. */
#include "report/symbolizer.h"

#include "os/options.h"
#include "os/syscall.h"
#include "os/text.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* The build names the LLVM that it found, if any. */
#ifndef PALLOC_LLVM_BINDIR
#define PALLOC_LLVM_BINDIR ""
#endif
#ifndef PALLOC_LLVM_MAJOR
#define PALLOC_LLVM_MAJOR 0
#endif

enum {
  UNVERSIONED = 0,
  OLDEST_VERSION = 11,
  NEWEST_VERSION = 40,
  REPLY_CAPACITY = 64 << 10,
  REPLY_TIMEOUT_MS = 60000, /* the first reply waits for all of a module's debug info to load */
  CHILD_STACK_SIZE = 32 << 10,
  EXEC_FAILED = 127,
};

/* All of these belong to the session. */
static enum { IDLE, RUNNING, UNAVAILABLE, FORGONE } state;
static pid_t parent; /* A process forked during a session inherits the rest, and must drop it. */
static pid_t child;
static int channel;
static char program[PATH_MAX];

static bool try_directory(const char *directory, size_t length, int version) {
  struct text path = text_in(program, sizeof program);
  text_append(&path, "%.*s/llvm-symbolizer", (int)length, directory);
  if (version != UNVERSIONED)
    text_append(&path, "-%d", version);
  return directory[0] == '/' && !path.truncated && !access(program, X_OK);
}

static bool search_path(int version) {
  const char *entry = getenv("PATH");
  for (entry = entry ? entry : "/usr/bin"; *entry; entry += strspn(entry, ":")) {
    size_t length = strcspn(entry, ":");
    if (try_directory(entry, length, version))
      return true;
    entry += length;
  }
  return false;
}

static bool find_program(void) {
  const char *chosen = options()->external_symbolizer_path;
  if (chosen[0]) {
    struct text path = text_in(program, sizeof program);
    text_append(&path, "%s", chosen);
    if (!access(program, X_OK))
      return true;
    text_print("Palloc: cannot run external_symbolizer_path '%s'\n", chosen);
    return false;
  }
  if (try_directory(PALLOC_LLVM_BINDIR, strlen(PALLOC_LLVM_BINDIR), UNVERSIONED) ||
      search_path(PALLOC_LLVM_MAJOR) || search_path(UNVERSIONED))
    return true;
  for (int version = NEWEST_VERSION; version >= OLDEST_VERSION; version--)
    if (search_path(version))
      return true;
  return false;
}

/* Shares our memory until the exec. The empty environment keeps out preloaded libraries, and keeps
 * the symbolizer from fetching debug info over the network. */
static int run_child(void *argument) {
  long end = os_syscall(SYS_fcntl, *(const int *)argument, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  os_syscall(SYS_dup3, end, STDIN_FILENO, 0);
  os_syscall(SYS_dup3, end, STDOUT_FILENO, 0);
  os_syscall(SYS_close, STDERR_FILENO);
  os_syscall(SYS_openat, AT_FDCWD, "/dev/null", O_WRONLY);
  char *arguments[] = {program, options()->symbolize_inline_frames ? "--inlines" : "--no-inlines",
                       options()->demangle ? "--demangle" : "--no-demangle", NULL};
  char *environment[] = {NULL};
  os_syscall(SYS_execve, program, arguments, environment);
  return EXEC_FAILED;
}

/* If the program has closed stderr, the log's lines must not land in our socket. */
static int move_above_stderr(int fd) {
  if (fd > STDERR_FILENO)
    return fd;
  int moved = (int)os_syscall(SYS_fcntl, fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  os_syscall(SYS_close, fd);
  return moved;
}

static bool start(void) {
  static _Alignas(16) char stack[CHILD_STACK_SIZE];
  int ends[2];
  if (!options()->symbolize || getauxval(AT_SECURE) || !find_program() ||
      socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    return false;
  child = clone(run_child, stack + sizeof stack, CLONE_VM | CLONE_VFORK | SIGCHLD, &ends[1]);
  os_syscall(SYS_close, ends[1]);
  channel = move_above_stderr(ends[0]);
  if (child < 0)
    os_syscall(SYS_close, channel);
  return child > 0;
}

/* The program may have reaped a symbolizer that died, and its pid may be another's by now. */
static void end_child(void) {
  if (os_syscall(SYS_wait4, child, NULL, WNOHANG, NULL) == 0) {
    kill(child, SIGKILL);
    os_syscall(SYS_wait4, child, NULL, 0, NULL);
  }
}

/* The program must not hear of a child that it never had. By default SIGCHLD is ignored, and
 * setting the default drops one that is pending. So one for a child of its own is sent again. */
static void end_child_unheard(void) {
  struct sigaction chosen;
  if (sigaction(SIGCHLD, NULL, &chosen) != 0 || chosen.sa_handler == SIG_IGN) {
    end_child();
    return;
  }
  struct sigaction unheard = {.sa_handler = SIG_DFL, .sa_flags = chosen.sa_flags & SA_NOCLDWAIT};
  sigaction(SIGCHLD, &unheard, NULL);
  end_child();
  sigaction(SIGCHLD, &unheard, NULL);
  sigaction(SIGCHLD, &chosen, NULL);
  siginfo_t news = {0};
  int changes = WEXITED | (chosen.sa_flags & SA_NOCLDSTOP ? 0 : WSTOPPED | WCONTINUED);
  if (!waitid(P_ALL, 0, &news, changes | WNOHANG | WNOWAIT) && news.si_pid &&
      os_syscall(SYS_rt_sigqueueinfo, parent, SIGCHLD, &news) != 0)
    kill(parent, SIGCHLD); /* Only the main thread may speak for the kernel. */
}

void symbolizer_stop(void) {
  if (state == RUNNING && parent == getpid()) {
    end_child_unheard();
    os_syscall(SYS_close, channel);
  }
  state = IDLE;
}

void symbolizer_forgo(void) {
  symbolizer_stop();
  state = FORGONE;
  parent = getpid();
}

bool symbolizer_is_forgone(void) { return state == FORGONE; }

/* Reads up to the empty line. An overlong reply loses its middle. */
static bool receive(char *reply) {
  enum { KEPT_END = 1024 };
  size_t length = 0;
  while (length < 2 || reply[length - 1] != '\n' || reply[length - 2] != '\n') {
    if (length == REPLY_CAPACITY - 1) {
      length -= KEPT_END;
      reply[length - 1] = reply[REPLY_CAPACITY - 2];
    }
    struct pollfd readable = {.fd = channel, .events = POLLIN};
    int ready = poll(&readable, 1, REPLY_TIMEOUT_MS);
    if (ready < 0 && errno == EINTR)
      continue;
    long count =
        ready > 0 ? os_syscall(SYS_read, channel, reply + length, REPLY_CAPACITY - 1 - length) : 0;
    if (count <= 0)
      return false;
    length += (size_t)count;
  }
  reply[length - 1] = '\0';
  return true;
}

static char *ask(const char *command, struct module_place place) {
  static char reply[REPLY_CAPACITY];
  reply[0] = '\0';
  if (!place.path)
    return reply;
  /* The protocol has quotes but no escapes. */
  char quote = strchr(place.path, '"') ? '\'' : '"';
  if (strchr(place.path, quote) || strpbrk(place.path, "\r\n"))
    return reply;
  if (state == IDLE || parent != getpid()) {
    state = start() ? RUNNING : UNAVAILABLE;
    parent = getpid();
  }
  if (state != RUNNING)
    return reply;

  struct text request = text_in(reply, sizeof reply);
  text_append(&request, "%s%c%s%c 0x%zx\n", command, quote, place.path, quote,
              (size_t)place.offset);
  if (send(channel, request.data, request.length, MSG_NOSIGNAL) != (ssize_t)request.length ||
      !receive(reply)) {
    symbolizer_stop();
    state = UNAVAILABLE;
    reply[0] = '\0';
  }
  return reply;
}

char *symbolizer_ask(struct module_place place) { return ask("", place); }

char *symbolizer_ask_data(struct module_place place) { return ask("DATA ", place); }
