// Each call is made with seeded input: on a roomy buffer, which shows what the library touches; on
// an object of just that size; and up against a protected page inside a larger object. A checked
// build must print what an unchecked one does, and must report the call if the object is shorter.
// RUN: %cc -w -fno-builtin %s -o %t.plain
// RUN: %palloc_cc -w -O1 -fno-builtin -DCHECKED %s -o %t.checked
// RUN: %t.plain 1 > %t.expected
// RUN: PALLOC_OPTIONS=symbolize=0:exitcode=42 %t.checked 1 > %t.found
// RUN: diff %t.expected %t.found
// RUN: test $(wc -l < %t.found) -gt 1000
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <locale.h>
#include <netdb.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

char *__fgets_chk(char *buffer, size_t size, int count, FILE *stream);

enum { ROUNDS = 24, ROUNDS_ONE_SHORT = 2, LONGEST = 700, COUNT = 4000, ROOMY = 16384 };

#define REQUIRE(condition)                                                                         \
  ((condition) ? (void)0 : (fprintf(stderr, "%s, line %d\n", current, __LINE__), _exit(1)))

static const char *current;
static uint64_t state;

static size_t below(size_t limit) {
  state = state * 6364136223846793005U + 1442695040888963407U;
  return (state >> 33) % limit;
}

/* The round's input. `text` has letters; `binary` also has zeros and the bytes of the paint. */
static size_t length;
static char text[LONGEST + 1], binary[LONGEST + 1], accented[4 * LONGEST];
static wchar_t wide[LONGEST + 1];

static void make_input(void) {
  length = 1 + below(below(2) ? 12 : LONGEST - 1);
  for (size_t i = 0; i < length; i++) {
    text[i] = (char)('a' + below(3));
    binary[i] = "ab\0\1\376"[below(5)];
    wide[i] = L"a\u00e9\u20ac"[below(3)];
  }
  text[length] = binary[length] = '\0';
  wide[length] = L'\0';
  wcstombs(accented, wide, sizeof accented);
}

static int ends[2] = {-1, -1};
static FILE *open_stream;

static int socket_with(int type, const char *data, size_t size) {
  if (open_stream)
    fclose(open_stream);
  else
    close(ends[0]);
  open_stream = NULL;
  REQUIRE(socketpair(AF_UNIX, type, 0, ends) == 0 && write(ends[1], data, size) == (ssize_t)size);
  close(ends[1]);
  errno = 0;
  return ends[0];
}

static int source(void) { return socket_with(SOCK_STREAM, binary, length); }
static FILE *stream(void) { return open_stream = fdopen(source(), "r"); }
static FILE *line(void) {
  binary[length] = '\n';
  return open_stream = fdopen(socket_with(SOCK_STREAM, binary, length + 1), "r");
}
static FILE *wide_stream(void) {
  return open_stream = fdopen(socket_with(SOCK_STREAM, accented, strlen(accented)), "r");
}

static long scan_list(const char *input, const char *format, ...) {
  va_list list;
  va_start(list, format);
  long result = vsscanf(input, format, list);
  va_end(list);
  return result;
}

static long scatter(char *p) {
  char first[2];
  const struct iovec parts[] = {{first, sizeof first}, {p, COUNT}};
  return readv(source(), parts, 2);
}

static long receive_message(char *p) {
  struct iovec part = {p, COUNT};
  struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
  long result = recvmsg(source(), &message, 0);
  return message.msg_iov == &part && part.iov_base == p ? result : -2;
}

static long receive_messages(char *p) {
  struct iovec parts[] = {{p, COUNT}, {p, COUNT}};
  struct mmsghdr messages[] = {{{.msg_iov = parts, .msg_iovlen = 1}, 0},
                               {{.msg_iov = parts + 1, .msg_iovlen = 1}, COUNT}};
  return recvmmsg(socket_with(SOCK_DGRAM, binary, length), messages, 2, MSG_DONTWAIT, NULL) +
         messages[0].msg_len;
}

static long recode(char *p) {
  iconv_t converter = iconv_open("UCS-2", "UTF-8");
  char *from = accented, *to = p;
  size_t left = strlen(from), room = COUNT;
  long result = (long)iconv(converter, &from, &left, &to, &room);
  iconv_close(converter);
  return result + (to - p) + (long)room;
}

static long widen_part(char *p) {
  const char *from = accented;
  return (long)mbsnrtowcs((wchar_t *)p, &from, length, COUNT, &(mbstate_t){0}) + !from;
}

static long narrow_all(char *p) {
  const wchar_t *from = wide;
  return (long)wcsrtombs(p, &from, COUNT, &(mbstate_t){0}) + !from;
}

#define AT(result) ((result) == p)
#define W ((wchar_t *)p)
#define WRITERS(X)                                                                                 \
  X(read, read(source(), p, COUNT))                                                                \
  X(read_fails, read(-1, p, COUNT))                                                                \
  X(recv, recv(source(), p, COUNT, 0))                                                             \
  X(recv_datagram, recv(socket_with(SOCK_DGRAM, binary, length), p, COUNT, MSG_TRUNC))             \
  X(readv, scatter(p))                                                                             \
  X(recvmsg, receive_message(p))                                                                   \
  X(recvmmsg, receive_messages(p))                                                                 \
  X(fread, fread(p, 3, COUNT, stream()))                                                           \
  X(fgets, AT(fgets(p, COUNT, line())))                                                            \
  X(fgets_to_the_end, AT(fgets(p, COUNT, stream())))                                               \
  X(fgets_fortified, AT(__fgets_chk(p, LONGEST + 2, COUNT, line())))                               \
  X(fgetws, AT((char *)fgetws(W, COUNT, wide_stream())))                                           \
  X(fscanf_word, fscanf(stream(), "%s", p))                                                        \
  X(fscanf_set, fscanf(line(), "%*c%[^\n]", p))                                                    \
  X(fscanf_characters, fscanf(stream(), "%999c", p))                                               \
  X(fscanf_wide, fscanf(wide_stream(), "%ls", W))                                                  \
  X(sscanf_numbered, scan_list(text, "%2$c%1$s", p, &(char){0}))                                   \
  X(sscanf_no_number, sscanf(text, "%d", (int *)p))                                                \
  X(swscanf, swscanf(wide, L"%ls", W))                                                             \
  X(snprintf, snprintf(p, COUNT, "%s%zu", text, length))                                           \
  X(swprintf, swprintf(W, COUNT, L"%ls", wide))                                                    \
  X(strcpy, AT(strcpy(p, text)))                                                                   \
  X(memccpy, !memccpy(p, text, 'c', length))                                                       \
  X(strxfrm, strxfrm(p, text, COUNT))                                                              \
  X(strftime, strftime(p, COUNT, text, &(struct tm){0}))                                           \
  X(strerror_r, AT(strerror_r(length % 2 ? 9999 : EPERM, p, COUNT)))                               \
  X(ctime_r, AT(ctime_r(&(time_t){(time_t)length << 20}, p)))                                      \
  X(mbstowcs, mbstowcs(W, accented, COUNT))                                                        \
  X(wcstombs, wcstombs(p, wide, COUNT))                                                            \
  X(wcstombs_cut, wcstombs(p, wide, length))                                                       \
  X(mbsnrtowcs, widen_part(p))                                                                     \
  X(wcsrtombs, narrow_all(p))                                                                      \
  X(wcrtomb, wcrtomb(p, wide[0], NULL))                                                            \
  X(iconv, recode(p))                                                                              \
  X(inet_pton, inet_pton(AF_INET6, length % 2 ? "::7" : text, p))                                  \
  X(inet_ntop, AT(inet_ntop(AF_INET6, binary, p, COUNT)))                                          \
  X(realpath, AT(realpath("/.", p)))                                                               \
  X(confstr, confstr(_CS_PATH, p, COUNT))                                                          \
  X(getsockopt, getsockopt(source(), SOL_SOCKET, SO_TYPE, p, &(socklen_t){COUNT}))                 \
  X(getsockname, getsockname(source(), (struct sockaddr *)p, &(socklen_t){COUNT}))

/* Each is given the text and one more character, which stops it. */
#define READERS(X)                                                                                 \
  X(strlen, 0, strlen(p))                                                                          \
  X(strnlen, 'x', strnlen(p, length + 1))                                                          \
  X(strrchr, 0, !strrchr(p, 'c'))                                                                  \
  X(strchr, 'x', strchr(p, 'x') - p)                                                               \
  X(strchr_absent, 0, !strchr(p, 'x'))                                                             \
  X(memchr, 'x', (char *)memchr(p, 'x', ROOMY) - p)                                                \
  X(strcmp, 'x', strcmp(p, text) > 0)                                                              \
  X(strncasecmp, 'x', strncasecmp(text, p, ROOMY) < 0)                                             \
  X(strspn, 'x', strspn(p, "abc"))                                                                 \
  X(strcspn, 'x', strcspn(p, "xy"))                                                                \
  X(strtok, 'x', AT(strtok(p, "xy")))                                                              \
  X(strsep, 'x', AT(strsep(&(char *){p}, "xy")))                                                   \
  X(strstr, 0, !strstr(p, "abx"))                                                                  \
  X(strcasestr, 0, !strcasestr(p, "ABX"))                                                          \
  X(printf, 'x', snprintf(NULL, 0, "%.*s", (int)length + 1, p))                                    \
  X(sscanf, 0, sscanf(p, "%*s"))                                                                   \
  X(mbstowcs_source, 0, mbstowcs(NULL, p, 0))                                                      \
  X(access, 0, access(p, F_OK))

#define WRITER(name, call)                                                                         \
  static long try_##name(char *p) { return (long)(call); }
#define READER(name, stop, call) WRITER(name, call)
WRITERS(WRITER)
READERS(READER)

struct trial {
  const char *name;
  long (*call)(char *p);
  int stop; /* -1 for a writer */
};

#define LIST_WRITER(name, call) {#name, try_##name, -1},
#define LIST_READER(name, stop, call) {#name, try_##name, stop},
static const struct trial trials[] = {WRITERS(LIST_WRITER) READERS(LIST_READER)};

/* Makes the call on `size` bytes, and digests all that it did. */
static uint64_t outcome(const struct trial *trial, char *p, size_t size, int background) {
  memset(p, background, size);
  if (trial->stop >= 0) {
    memcpy(p, text, length);
    if (size > length)
      p[length] = (char)trial->stop;
  }
  errno = 0;
  uint64_t digest = trial->call(p);
  digest = digest * 257 + errno;
  for (size_t i = 0; i < size; i++)
    digest = digest * 257 + (unsigned char)p[i];
  return digest;
}

static size_t bytes_touched(const struct trial *trial) {
  static _Alignas(16) char roomy[ROOMY];
  if (trial->stop >= 0)
    return length + 1;
  size_t most = 0;
  for (int background = 0x55; background <= 0x56; background++) {
    memset(roomy, background, ROOMY);
    trial->call(roomy);
    for (size_t size = ROOMY; size > most; size--)
      most = roomy[size - 1] != background ? size : most;
  }
  return most;
}

static bool is_reported(const struct trial *trial, size_t size) {
  int status;
  fflush(stdout);
  if (fork() == 0) {
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    outcome(trial, malloc(size), size, 0x55);
    _exit(0);
  }
  return wait(&status) > 0 && WIFEXITED(status) && WEXITSTATUS(status) == 42;
}

int main(int argc, char **argv) {
  current = "setting up";
  state = argc > 1 ? strtoull(argv[1], NULL, 10) : 1;
  size_t page = sysconf(_SC_PAGESIZE);
  char *guard = (char *)aligned_alloc(page, 2 * page) + page;
  REQUIRE(setlocale(LC_ALL, "C.UTF-8") && mprotect(guard, page, PROT_NONE) == 0);
  for (int round = 0; round < ROUNDS; round++) {
    make_input();
    for (const struct trial *trial = trials; trial < trials + sizeof trials / sizeof *trials;
         trial++) {
      current = trial->name;
      size_t size = bytes_touched(trial);
      char *exact = malloc(size);
      uint64_t digest = outcome(trial, exact, size, 0x55);
      free(exact);
      REQUIRE(outcome(trial, guard - size, size, 0x55) == digest);
      printf("%s %zu %lx\n", current, size, (unsigned long)digest);
#ifdef CHECKED
      if (round < ROUNDS_ONE_SHORT && size)
        REQUIRE(is_reported(trial, size - 1));
#endif
    }
  }
  return mprotect(guard, page, PROT_READ | PROT_WRITE);
}
