// RUN: %cases --build=-O0 --build=-O2 --build='-O2 -D_FORTIFY_SOURCE=2' -- %palloc_cc %s
#include "cases.h"

#include <errno.h>
#include <stdarg.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <time.h>
#include <wchar.h>

#define READS(size) HEAP ".*READ of size " #size " "
#define WRITES(size) HEAP ".*WRITE of size " #size " "

static const char *text(const char *literal) { return unknown(literal); }
static wchar_t *wide(size_t count) { return (wchar_t *)bytes(count * sizeof(wchar_t)); }

static int source(const char *contents) {
  int ends[2];
  EXPECT(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  EXPECT(write(ends[1], contents, strlen(contents)) == (ssize_t)strlen(contents));
  close(ends[1]);
  return ends[0];
}
static FILE *stream(const char *contents) { return fdopen(source(contents), "r"); }

NOINLINE static int format_into(char *target, size_t size, const char *format, ...) {
  va_list list;
  va_start(list, format);
  int length = vsnprintf(target, size, format, list);
  va_end(list);
  return length;
}

REPORTS(sprintf_, WRITES(10)) { sprintf(bytes(9), "%d %.1f %s", (int)number(12), 1.5, text("ab")); }
REPORTS(snprintf_, WRITES(5)) { snprintf(bytes(4), number(5), "%ld", number(123456)); }
REPORTS(vsnprintf_, WRITES(7)) { format_into(bytes(4), 100, "%d", 123456); }
REPORTS(swprintf_, HEAP) { swprintf(wide(3), number(100), L"%d", 123); }
REPORTS(printf_string, READS(4)) { printf("%d %f %s\n", 1, 2.0, unterminated("abc")); }
REPORTS(printf_precision, READS(4)) { printf("%.*s\n", 4, unterminated("abc")); }
REPORTS(printf_numbered, READS(4)) { printf("%2$s %1$d\n", 1, unterminated("abc")); }
REPORTS(printf_wide_string, READS(12)) { printf("%ls\n", wmemset(wide(2), L'x', 2)); }
REPORTS(printf_format, READS(4)) { printf(unterminated("abc"), 0); }
REPORTS(printf_count, WRITES(4)) { printf("%n", (int *)bytes(3)); }
REPORTS(vsnprintf_string, READS(4)) {
  format_into(bytes(99), 99, "%Lf %*d %g %s", 1.0L, 3, 4, 5.0, unterminated("abc"));
}
REPORTS(printf_into_a_neighbour, HEAP) {
  char *a = bytes(32), *b = bytes(32);
  printf("[%s]", a + number(b - a));
}
REPORTS(sprintf_through_a_pointer, WRITES(7)) {
  int (*print)(char *, const char *, ...) = unknown(sprintf);
  print(bytes(4), "%d", 123456);
}
REPORTS(puts_, READS(4)) { puts(unterminated("abc")); }
REPORTS(fwrite_, READS(8)) { fwrite(bytes(7), 4, 2, stdout); }
REPORTS(write_, READS(8)) { write(1, bytes(7), 8); }
REPORTS(send_, READS(8)) { send(source(""), bytes(7), 8, MSG_NOSIGNAL); }
REPORTS(writev_, READS(8)) { writev(1, &(struct iovec){bytes(7), 8}, 1); }

REPORTS(read_, WRITES(5)) { read(source("hello"), bytes(4), 100); }
REPORTS(recv_, WRITES(5)) { recv(source("hello"), bytes(4), 100, 0); }
REPORTS(fgets_, WRITES(5)) { fgets(bytes(4), 100, stream("abc\nmore")); }
REPORTS(fread_part_of_an_item, WRITES(5)) { fread(bytes(4), 4, 2, stream("hello")); }
REPORTS(sscanf_string, WRITES(6)) { sscanf(text("1 hello"), "%*d %s", bytes(5)); }
REPORTS(sscanf_set, WRITES(4)) { sscanf(text("x=abc;"), "%c=%[^;]", bytes(1), bytes(3)); }
REPORTS(fscanf_string, WRITES(6)) { fscanf(stream("hello"), "%9s", bytes(5)); }
REPORTS(scanf_string, WRITES(6)) {
  dup2(source("hello"), STDIN_FILENO);
  scanf("%s", bytes(5));
}
REPORTS(strftime_, WRITES(5)) { strftime(bytes(4), 100, "%Y", &(struct tm){.tm_year = 100}); }
REPORTS(getcwd_, HEAP) { getcwd(bytes(1), 4096); }
REPORTS(sscanf_number, WRITES(8)) { sscanf(text("12"), "%ld", (long *)bytes(4)); }

CLEAN(output_that_fits) {
  EXPECT(sprintf(bytes(7), "%ld", number(123456)) == 6);
  EXPECT(snprintf(bytes(4), number(100), "%ld", number(123)) == 3);
  EXPECT(snprintf(bytes(4), 4, "%ld", number(123456)) == 6);
  EXPECT(snprintf(NULL, 0, "%ld", number(123456)) == 6);
  EXPECT(swprintf(wide(4), number(100), L"%d", 123) == 3);
  EXPECT(format_into(bytes(99), 99, "%.3s%%%.*s", unterminated("abc"), 2, unterminated("ab")) == 6);
  EXPECT(printf("%.3s %s %p\n", unterminated("abc"), text(NULL), bytes(0)) > 0);
  EXPECT(printf("%.2ls\n", wmemset(wide(2), L'x', 2)) == 3);
}

CLEAN(errno_reaches_the_format) {
  char *message = bytes(100);
  errno = ENOENT;
  sprintf(message, "%m");
  EXPECT(errno == ENOENT && strcmp(message, strerror(ENOENT)) == 0);
}

CLEAN(input_that_fits_a_count_that_does_not) {
  char *p = bytes(5);
  EXPECT(read(source("hello"), p, 100) == 5 && memcmp(p, "hello", 5) == 0);
  EXPECT(read(-1, p, 100) == -1 && errno == EBADF);
  EXPECT(fread(p, 2, 50, stream("world")) == 2 && memcmp(p, "world", 5) == 0);
  FILE *lines = stream("abc\nd");
  EXPECT(fgets(p, 100, lines) == p && strcmp(p, "abc\n") == 0);
  EXPECT(fgets(p, 100, lines) == p && strcmp(p, "d") == 0);
  EXPECT(!fgets(p, 100, lines) && feof(lines));
}

CLEAN(scanned_text_that_fits) {
  char *word = bytes(6), *allocated = NULL;
  int used = 0;
  EXPECT(sscanf(text("100% hello x"), "%*d%% %s%n %ms", word, &used, &allocated) == 2);
  EXPECT(strcmp(word, "hello") == 0 && used == 10 && strcmp(allocated, "x") == 0);
  EXPECT(sscanf(text("no match"), "%d %s", &used, bytes(1)) == 0);
  FILE *words = stream("ab cd");
  EXPECT(fscanf(words, "%s", word) == 1 && strcmp(word, "ab") == 0 && fgetc(words) == ' ');
  EXPECT(fscanf(words, "%s %s", word, word) == 1 && fscanf(words, "%s", word) == EOF);
  EXPECT(strcmp(word, "cd") == 0);
  EXPECT(strftime(word, 100, "%Y", &(struct tm){.tm_year = 100}) == 4 && strcmp(word, "2000") == 0);
}
