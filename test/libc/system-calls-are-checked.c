// RUN: %cases --build=-O0 --build='-O2 -D_FORTIFY_SOURCE=2' -- %palloc_cc %s -lm
#include "../checks/Inputs/cases.h"

#include <arpa/inet.h>
#include <dirent.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <math.h>
#include <netdb.h>
#include <poll.h>
#include <pthread.h>
#include <pwd.h>
#include <regex.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>
#include <wchar.h>

#define READS(size, function) HEAP ".*READ of size " #size " at [^ ]* by " #function
#define WRITES(size, function) HEAP ".*WRITE of size " #size " at [^ ]* by " #function
#define SHORT(size) ((void *)bytes(size))
#define TEN(x) x, x, x, x, x, x, x, x, x, x
#define TEN_TIMES(x) x x x x x x x x x x

char *gets(char *buffer);
int capget(void *header, void *data), capset(void *header, const void *data);

static void *freed(size_t size) {
  void *p = bytes(size);
  free(unknown(p));
  return p;
}

static int source(const char *contents) {
  int ends[2];
  EXPECT(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  EXPECT(write(ends[1], contents, strlen(contents)) == (ssize_t)strlen(contents));
  return shutdown(ends[1], SHUT_WR) == 0 ? ends[0] : -1;
}

REPORTS(status, HEAP ".*by stat") { stat("/", SHORT(sizeof(struct stat) - 1)); }
REPORTS(status_into_freed, FREED ".*by fstat") { fstat(source(""), freed(sizeof(struct stat))); }
REPORTS(status_into_a_local, STACK ".*'small'") {
  long small[4];
  lstat("/", (struct stat *)small);
}
REPORTS(path, READS(4, (__)?open)) { open(unterminated("abc"), O_RDONLY); }
REPORTS(pipe_ends, WRITES(8, pipe)) { pipe(SHORT(4)); }
REPORTS(poll_array, WRITES(16, poll)) { poll(SHORT(8), 2, 0); }
REPORTS(select_set, WRITES(16, select)) { select(65, SHORT(8), NULL, NULL, &(struct timeval){0}); }
REPORTS(window_size, WRITES(4, ioctl)) { ioctl(source("x"), FIONREAD, SHORT(2)); }
REPORTS(thread_name, WRITES(16, prctl)) { prctl(PR_GET_NAME, SHORT(8)); }
REPORTS(clock_value, WRITES(16, clock_gettime)) { clock_gettime(CLOCK_MONOTONIC, SHORT(8)); }
REPORTS(in_the_vdso, WRITES(8, time)) { time(SHORT(4)); }
REPORTS(in_libm, WRITES(4, lgamma_r)) { lgamma_r((double)number(3), SHORT(2)); }
REPORTS(broken_down_time, HEAP ".*by gmtime_r") { gmtime_r(&(time_t){0}, SHORT(36)); }
REPORTS(signal_set, HEAP ".*by sigemptyset") { sigemptyset(SHORT(4)); }
REPORTS(mutex, HEAP ".*by pthread_mutex_init") { pthread_mutex_init(SHORT(8), NULL); }
REPORTS(work_area, WRITES(512, getpwuid_r)) {
  getpwuid_r(0, &(struct passwd){0}, bytes(100), 512, &(struct passwd *){0});
}
REPORTS(address_source, READS(16, inet_ntop)) { inet_ntop(AF_INET6, bytes(4), bytes(64), 64); }
REPORTS(second_text, WRITES(5, getnameinfo)) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(8080)};
  getnameinfo((struct sockaddr *)&address, sizeof address, bytes(8), 64, bytes(4), 64,
              NI_NUMERICHOST | NI_NUMERICSERV);
}
REPORTS(length_itself, WRITES(4, getsockname)) { getsockname(source(""), SHORT(128), SHORT(2)); }
REPORTS(vector_array, READS(32, readv)) { readv(source("x"), SHORT(16), 2); }
REPORTS(message_part, READS(8, sendmsg)) {
  sendmsg(source(""), &(struct msghdr){.msg_iov = &(struct iovec){bytes(7), 8}, .msg_iovlen = 1},
          0);
}
REPORTS(arguments_without_end, READS(16, execv)) {
  execv("/", memcpy(bytes(8), &(const char *){"x"}, 8));
}
REPORTS(matches, WRITES(16, regexec)) {
  regex_t pattern;
  EXPECT(regcomp(&pattern, "(a)", REG_EXTENDED) == 0);
  regexec(&pattern, "a", 2, SHORT(8), 0);
}
static regex_t *letter_a(void) {
  static regex_t pattern;
  EXPECT(regcomp(&pattern, "a", 0) == 0);
  return &pattern;
}
REPORTS(matched_text, READS(4, regexec)) {
  regexec(letter_a(), unterminated("xyz"), 0, NULL, REG_NOTEOL);
}
REPORTS(matched_range, READS(4, regexec)) {
  EXPECT(regexec(letter_a(), unterminated("cba"), 1, &(regmatch_t){0, 3}, REG_STARTEND) == 0);
  regexec(letter_a(), unterminated("xyz"), 1, &(regmatch_t){0, 4}, REG_STARTEND);
}
#define HEADER(version) &(struct __user_cap_header_struct){version, 0}
REPORTS(capabilities, WRITES(24, capget)) {
  EXPECT(capget(HEADER(_LINUX_CAPABILITY_VERSION_1), bytes(12)) == 0);
  EXPECT(capget(HEADER(0), bytes(1)) == -1);
  capget(HEADER(_LINUX_CAPABILITY_VERSION_3), bytes(12));
}
REPORTS(new_capabilities, READS(24, capset)) {
  capset(HEADER(_LINUX_CAPABILITY_VERSION_2), bytes(23));
}
REPORTS(file_handle, READS(24, open_by_handle_at)) {
  open_by_handle_at(-1, memcpy(bytes(20), &(unsigned){16}, 4), O_RDONLY);
}
REPORTS(registers, WRITES(64, ptrace)) {
  ptrace(PTRACE_GETREGSET, getpid(), 1, &(struct iovec){bytes(8), 64});
}
REPORTS(directory_entry, REACHED HEAP ".*WRITE of size [0-9]+ at [^ ]* by readdir_r") {
  struct dirent *entry = SHORT(200), *found;
  EXPECT(readdir_r(opendir("/proc/self"), entry, &found) == 0 && found == entry);
  EXPECT(strcmp(entry->d_name, ".") == 0);
  reached();
  for (DIR *files = opendir("/proc/self"); found;)
    readdir_r(files, SHORT(24), &found);
}
REPORTS(newer_name, READS(4, strtof64)) { strtof64(unterminated("1.5"), NULL); }
REPORTS(frames, HEAP ".*by backtrace") { backtrace(SHORT(8), 100); }
REPORTS(date, FREED ".*by strptime") { strptime(freed(8), "%H:%M", SHORT(64)); }
REPORTS(next_token, FREED ".*by strtok_r") { strtok_r(NULL, " ", &(char *){freed(8)}); }
REPORTS(wide_number, READS(12, (__isoc23_)?wcstol)) {
  wcstol(wmemcpy(SHORT(8), L"12", 2), NULL, 10);
}
REPORTS(line_without_limit, WRITES(6, gets)) {
  dup2(source("hello\n"), STDIN_FILENO);
  gets(bytes(5)); // NOLINT(bugprone-unsafe-functions)
}
REPORTS(line_with_wrong_size, WRITES(7, (__)?get(line|delim))) {
  getline(&(char *){bytes(4)}, &(size_t){100}, fdopen(source("hello\n"), "r"));
}
REPORTS(scan_with_many_targets, HEAP ".*WRITE of size 6 ") {
  int n;
  sscanf(TEN_TIMES("1 2 ") "hello", TEN_TIMES("%d %d ") "%s", TEN(&n), TEN(&n), bytes(5));
}
REPORTS(scan_with_long_format, HEAP ".*WRITE of size 6 ") {
  sscanf("hello", TEN_TIMES(TEN_TIMES(TEN_TIMES(" "))) "%s", bytes(5));
}
REPORTS(scan_of_wide_text, HEAP ".*WRITE of size 6 ") { swscanf(L"hello", L"%s", bytes(5)); }

NOINLINE static void print_list(const char *format, ...) {
  va_list list;
  va_start(list, format);
  vprintf(format, list);
  va_end(list);
}
REPORTS(print_with_many_arguments, HEAP ".*READ of size 4 ") {
  print_list(TEN_TIMES(TEN_TIMES("%d")) "%s", TEN(1), TEN(1), TEN(1), TEN(1), TEN(1), TEN(1),
             TEN(1), TEN(1), TEN(1), TEN(1), unterminated("abc"));
}

static int (*volatile parse)(int, const char *, void *) = inet_pton;
REPORTS(through_a_pointer, WRITES(16, inet_pton)) { parse(AF_INET6, "::1", bytes(4)); }

CLEAN(calls_that_fail_store_nothing) {
  EXPECT(stat("", SHORT(1)) == -1 && errno == ENOENT);
  EXPECT(accept(source(""), SHORT(1), &(socklen_t){100}) == -1);
  EXPECT(readv(source("x"), unknown((void *)8), 1) == -1 && errno == EFAULT);
  EXPECT(sigaltstack(unknown((void *)8), NULL) == -1 && errno == EFAULT);
}

CLEAN(counts_that_are_not_reached) {
  int descriptor = source("x"), events = epoll_create1(0);
  EXPECT(epoll_ctl(events, EPOLL_CTL_ADD, descriptor, &(struct epoll_event){EPOLLIN, {.fd = 7}}) ==
         0);
  struct epoll_event *one = SHORT(sizeof *one);
  EXPECT(epoll_wait(events, one, 50, 0) == 1 && one->data.fd == 7);
  EXPECT(setsockopt(descriptor, SOL_SOCKET, SO_KEEPALIVE, bytes(4), 8) == 0);
  EXPECT(backtrace(SHORT(64 * sizeof(void *)), 1000) == backtrace(SHORT(8000), 1000));
  char *line = bytes(7), *first = line;
  size_t size = 20;
  FILE *lines = fdopen(source("hello\na line that does not fit in that\n"), "r");
  EXPECT(getline(&line, &size, lines) == 6 && line == first && strcmp(line, "hello\n") == 0);
  EXPECT(getline(&line, &size, lines) == 33 && size > 33 && line[32] == '\n');
}

CLEAN(discarded_bytes_are_not_stored) {
  struct sockaddr_in own = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof own;
  int server = socket(AF_INET, SOCK_STREAM, 0), client = socket(AF_INET, SOCK_STREAM, 0);
  EXPECT(bind(server, &own, size) == 0 && listen(server, 1) == 0);
  EXPECT(getsockname(server, &own, &size) == 0 && connect(client, &own, size) == 0);
  EXPECT(write(accept(server, NULL, NULL), bytes(60), 60) == 60);
  struct iovec part = {unterminated("abc"), 30};
  EXPECT(recv(client, part.iov_base, 30, MSG_TRUNC | MSG_WAITALL) == 30);
  EXPECT(recvmsg(client, &(struct msghdr){.msg_iov = &part, .msg_iovlen = 1}, MSG_TRUNC) == 30);
  EXPECT(memcmp(part.iov_base, "abc", 3) == 0);
}

static void *wait_for_a_line(void *stream) { return fgets(bytes(4), (int)number(100), stream); }
CLEAN(cancelled_call_unlocks_its_stream) {
  int ends[2];
  pthread_t reader;
  EXPECT(pipe(ends) == 0);
  FILE *stream = fdopen(ends[0], "r");
  EXPECT(pthread_create(&reader, NULL, wait_for_a_line, stream) == 0);
  EXPECT(pthread_cancel(reader) == 0 && pthread_join(reader, NULL) == 0);
  EXPECT(ftrylockfile(stream) == 0);
}

static char first_word[8];
static void *wait_for_words(void *stream) {
  fscanf(stream, "%s %s", first_word, (char[8]){0});
  return NULL;
}
static void *wait_for_a_growing_line(void *stream) {
  getline(&(char *){(char[8]){0}}, &(size_t){100}, stream);
  return NULL;
}
static void cancel_while_reading(void *(*read)(void *)) {
  int ends[2], unread;
  pthread_t reader;
  restart_with("detect_leaks=1");
  EXPECT(pipe(ends) == 0 && write(ends[1], "one tw", 6) == 6);
  EXPECT(pthread_create(&reader, NULL, read, fdopen(ends[0], "r")) == 0);
  while (ioctl(ends[0], FIONREAD, &unread) == 0 && unread)
    sched_yield();
  EXPECT(pthread_cancel(reader) == 0 && pthread_join(reader, NULL) == 0);
}
CLEAN(cancelled_scan_keeps_its_words_and_leaks_nothing) {
  cancel_while_reading(wait_for_words);
  EXPECT(strcmp(first_word, "one") == 0);
}
CLEAN(cancelled_getline_leaks_nothing) { cancel_while_reading(wait_for_a_growing_line); }

CLEAN(scan_stores_in_the_order_of_its_format) {
  struct {
    char word[8], *allocated;
  } record = {.allocated = "untouched"};
  char *word = record.word;
  FILE *input = fdopen(source("first second abcdef 0 last"), "r");
  EXPECT(fscanf(input, "%s %7s", word, word) == 2 && strcmp(word, "second") == 0);
  EXPECT(fscanf(input, "%s %hhd", word, word + 3) == 2 && strcmp(word, "abc") == 0);
  EXPECT(fscanf(input, "%s %ms", word, &record.allocated) == 1 && !record.allocated);
}
