// The string functions with entry points of their own pass a buffer that is just long enough, and
// report one that is a byte short, at any alignment and in any kind of object.
// RUN: %palloc_cc -w -O1 -fno-builtin -S -emit-llvm %s -o - | not grep 'check_call.* @str'
// RUN: %palloc_cc -w -O1 -fno-builtin %s -o %t
// RUN: PALLOC_OPTIONS=symbolize=0:exitcode=42 %t
// RUN: %palloc_cc -w -O0 -fno-builtin --palloc-level=harden -DHARDEN %s -o %t
// RUN: PALLOC_OPTIONS=symbolize=0:exitcode=42 %t
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

void __asan_poison_memory_region(const void *start, size_t size);

enum { SIZE = 168 };
static char text[SIZE + 1], roomy[2 * SIZE];

/* Each touches `n` bytes at `p`, which hold the same as `text`: n - 1 letters and a terminator. */
#define CALLS(X)                                                                                   \
  X(length, strlen(p))                                                                             \
  X(length_within, strnlen(p, n))                                                                  \
  X(find, strchr(p, 'x'))                                                                          \
  X(find_byte, memchr(p, 'x', n))                                                                  \
  X(span, strspn(p, "a"))                                                                          \
  X(span_of_set, strcspn("x", p))                                                                  \
  X(search, strstr(p, "x"))                                                                        \
  X(compare, strcmp(p, text))                                                                      \
  X(compare_second, strcasecmp(text, p))                                                           \
  X(compare_within, strncmp(text, p, n))                                                           \
  X(compare_to_literal, n == 2 ? strcmp(p, "a") : strcmp(p, text))                                 \
  X(copy_from, strcpy(roomy, p))                                                                   \
  X(copy_to, stpcpy(p, text))                                                                      \
  X(padded_copy_from, strncpy(roomy, p, sizeof roomy))                                             \
  X(padded_copy_to, strncpy(p, "", n))

typedef long call(char *p, size_t n);
#define DEFINE(name, expression)                                                                   \
  static long name(char *p, size_t n) { return (long)(expression); }
#define LIST(name, expression) {#name, name},
CALLS(DEFINE)
DEFINE(overlapping_copy, strcpy(p + n - 1, p))
DEFINE(overlapping_padded_copy, strncpy(p, p + 1, n))
static const struct {
  const char *name;
  call *volatile make;
} calls[] = {CALLS(LIST)};

static void expect_report(const char *name, call *make, char *p, size_t n) {
  int status;
  if (fork() == 0) {
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    make(p, n);
    _exit(0);
  }
  if (wait(&status) < 0 || !WIFEXITED(status) || WEXITSTATUS(status) != 42) {
    fprintf(stderr, "no report from %s of %zu bytes\n", name, n);
    exit(1);
  }
}

static char *fill(char *end, size_t count) { return memcpy(end - count, text, count); }

static void set_text(size_t n) {
  memset(text, 'a', SIZE);
  text[n - 1] = '\0';
}

static void expect_reports(char *p, size_t n) {
  for (size_t i = 0; i < sizeof calls / sizeof *calls; i++)
    expect_report(calls[i].name, calls[i].make, p, n);
}

/* The byte at `end` is out of bounds, and a terminator for all that the entry points can see. */
__attribute__((noinline)) static void try_before(char *end) {
  for (size_t n = 1; n <= SIZE; n++) {
    set_text(n);
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++)
      calls[i].make(fill(end, n), n);
    if (n == 2 || n == 41)
      expect_reports(fill(end, n - 1), n);
  }
}

int main(void) {
  static char global[SIZE];
  char local[SIZE] = "", *object = calloc(1, SIZE), *larger = calloc(2, SIZE);
  char *mapped = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  try_before(global + SIZE);
  try_before(local + SIZE);
  try_before(object + SIZE);
  __asan_poison_memory_region(larger + SIZE, 8);
  try_before(larger + SIZE);
  __asan_poison_memory_region(mapped + SIZE, 8);
  try_before(mapped + SIZE);

  set_text(8);
#ifndef HARDEN
  expect_report("strcpy", overlapping_copy, strcpy(object, text), 8);
  expect_report("strncpy", overlapping_padded_copy, strcpy(object, text), 8);
  char *volatile kept;
  {
    char inner[32];
    kept = strcpy(inner, text);
  }
  expect_reports(kept, 8);
#endif
  free(strcpy(object, text));
  expect_reports(object, 8);
}
