/* Sends messages of the form <PRIORITY>PROGRAM[PID]: TEXT. The daemon adds the time. */
#include "os/syslog.h"

#include "os/option_parser.h"
#include "os/syscall.h"

#include <string.h>
#include <sys/socket.h>
#include <sys/syslog.h>
#include <sys/un.h>
#include <unistd.h>

enum { MAX_TAG = 32, LINE_CAPACITY = 8 << 10, SPARE_CAPACITY = 512, PATIENCE_SECONDS = 1 };

_Static_assert(SYSLOG_MAX_PATH < sizeof((struct sockaddr_un){0}).sun_path, "a path fits");

/* Relaxed atomic. A daemon that has stopped reading is waited for once, and not for each line. */
static bool is_stalled;

/* A socket for each message, so that the program never meets a descriptor of ours. */
static long send_by(int type, const struct text *message) {
  int flags = SOCK_CLOEXEC | (load_relaxed(is_stalled) ? SOCK_NONBLOCK : 0);
  long fd = os_syscall(SYS_socket, AF_UNIX, type | flags, 0);
  if (fd < 0)
    return fd;
  const long patience[2] = {PATIENCE_SECONDS, 0};
  os_syscall(SYS_setsockopt, fd, SOL_SOCKET, SO_SNDTIMEO_OLD, patience, sizeof patience);
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  const char *path = options()->syslog_path;
  memcpy(address.sun_path, path, strnlen(path, SYSLOG_MAX_PATH));
  long result = os_syscall(SYS_connect, fd, &address, sizeof address);
  if (!result) /* On a stream, the terminator ends the message. */
    result = os_syscall(SYS_sendto, fd, message->data, message->length + (type == SOCK_STREAM),
                        MSG_NOSIGNAL);
  os_syscall(SYS_close, fd);
  return result;
}

static void send_and_clear(struct text *message) {
  if (!message->length)
    return;
  long result = send_by(SOCK_DGRAM, message);
  if (result == -EPROTOTYPE)
    result = send_by(SOCK_STREAM, message);
  store_relaxed(is_stalled, result == -EAGAIN);
  *message = text_in(message->data, message->capacity);
}

static void add_lines(struct text *message, const char *piece) {
  while (*piece) {
    size_t length = strcspn(piece, "\n");
    if (length && !message->length)
      text_append(message, "<%d>%.*s[%d]: ", LOG_USER | LOG_ERR, MAX_TAG, option_program_name(),
                  (int)getpid());
    text_append(message, "%.*s", (int)length, piece);
    piece += length;
    if (*piece) {
      send_and_clear(message);
      piece++;
    }
  }
}

static NOINLINE void send_at_once(const char *piece) {
  char buffer[SPARE_CAPACITY];
  struct text message = text_in(buffer, sizeof buffer);
  add_lines(&message, piece);
  send_and_clear(&message);
}

void syslog_write(const char *piece) {
  static char buffer[LINE_CAPACITY];
  static struct text line = {buffer, sizeof buffer, 0, false};
  static bool is_taken; /* atomic: guards the line */
  if (__atomic_exchange_n(&is_taken, true, __ATOMIC_ACQUIRE)) {
    send_at_once(piece);
    return;
  }
  add_lines(&line, piece);
  store_release(is_taken, false);
}
