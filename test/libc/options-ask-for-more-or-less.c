// RUN: %palloc_cc -w -O1 -fno-builtin -fsanitize=address %s -o %t
// RUN: run() { ASAN_OPTIONS=symbolize=0:detect_leaks=0:$1 %t $2; }
// RUN: reports() { not env ASAN_OPTIONS=symbolize=0:$1 %t $2 2>&1 | grep "by [_a-z0-9]*$2"; }
//
// RUN: for each in strchr strspn strstr strtol strcmp strncasecmp; do \
// RUN:   run "" $each && reports strict_string_checks=1 $each || exit; done
// RUN: run strict_string_checks=1 within_limits
//
// Each option excuses its own functions, and no others.
// RUN: for each in memcmp memmem strlen strndup send stat; do \
// RUN:   reports intercept_strtok=0 $each && run intercept_$each=0 $each || exit; done
// RUN: run strict_string_checks=1:intercept_strchr=0 strchr
// RUN: reports intercept_stat=0 lstat
// RUN: run strict_memcmp=0 memcmp && reports strict_memcmp=0 bcmp
// RUN: run replace_str=0 strdup && run replace_intrin=0 memset
//
// In Palloc's own options, these two are only about overlaps.
// RUN: PALLOC_OPTIONS=replace_str=0 reports "" strdup
// RUN: PALLOC_OPTIONS=replace_intrin=0 reports "" memset
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

static volatile long sink;
static void *(*volatile fill)(void *, int, size_t) = memset;

#define CALL(function, ...)                                                                        \
  if (strcmp(argv[1], #function) == 0)                                                             \
  sink = (long)function(__VA_ARGS__)

static int within_limits(const char *text) {
  return strncmp(text, "12:346", 6) < 0 && memchr(text, ':', 100);
}

int main(int argc, char **argv) {
  char *volatile text = memcpy(calloc(6, 1), "12:345", 6);
  struct stat status;
  CALL(strchr, text, ':');
  CALL(strspn, text, "12");
  CALL(strstr, text, ":3");
  CALL(strtol, text, NULL, 10);
  CALL(strcmp, "1", text);
  CALL(strncasecmp, text, "x", 7);
  CALL(within_limits, text);
  CALL(memcmp, "12:346789", text, 9);
  CALL(bcmp, text, "12:345789", 9); // NOLINT(bugprone-unsafe-functions)
  CALL(memmem, text, 7, "1", 1);
  CALL(strlen, text);
  CALL(strndup, text, 7);
  CALL(strdup, text);
  CALL(send, -1, text, 7, 0);
  CALL(stat, text, &status);
  CALL(lstat, "/", (struct stat *)text);
  if (strcmp(argv[1], "memset") == 0)
    fill(text, 0, 7);
  return 0;
}
