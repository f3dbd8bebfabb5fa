/* One program holds many cases. `program` lists them with what each expects, and `program NAME`
 * runs one. run_cases.py builds such a program in several ways and runs every case. */
#ifndef CASES_H
#define CASES_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE 1
#endif
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct test_case {
  const char *name, *expected;
  void (*run)(void);
  struct test_case *next;
};
static struct test_case *all_cases;

#define TEST_CASE(id, expected)                                                                    \
  static void id(void);                                                                            \
  __attribute__((constructor)) static void list_##id(void) {                                       \
    static struct test_case entry = {#id, expected, id, NULL};                                     \
    entry.next = all_cases;                                                                        \
    all_cases = &entry;                                                                            \
  }                                                                                                \
  __attribute__((noinline)) static void id(void)

/* Runs to its end with no report. */
#define CLEAN(id) TEST_CASE(id, "")

/* Gives a report that matches the regular expression. If the case has called reached(), it must
 * have got that far first. */
#define REPORTS(id, pattern) TEST_CASE(id, pattern)

#define HEAP "heap-buffer-overflow"
#define STACK "stack-buffer-overflow"
#define GLOBAL "global-buffer-overflow"
#define FREED "heap-use-after-free"
#define REACHED "^reached.*"

#define NOINLINE __attribute__((noinline))
#define EXPECT(condition)                                                                          \
  do {                                                                                             \
    if (!(condition)) {                                                                            \
      fprintf(stderr, "line %d: expected %s\n", __LINE__, #condition);                             \
      _exit(1);                                                                                    \
    }                                                                                              \
  } while (0)

static inline void reached(void) { fputs("reached\n", stderr); }

/* Has run_cases.py start the case again with this run-time option, unless it is set. */
static inline void restart_with(const char *option) {
  const char *options = getenv("PALLOC_OPTIONS");
  if (!options || !strstr(options, option)) {
    fprintf(stderr, "restart with %s", option);
    _exit(1);
  }
}

/* For a case that needs a freed address to be reused at once. */
#define WITHOUT_HOLDING() restart_with("hold_freed=0")

/* The optimiser knows nothing of what these return, nor what they do with it. */
static inline long number(long n) {
  __asm__ volatile("" : "+r"(n));
  return n;
}
static inline void *unknown(const void *p) {
  __asm__ volatile("" : "+r"(p) : : "memory");
  return (void *)p;
}
static inline char *bytes(size_t size) { return (char *)unknown(calloc(1, size)); }

/* A heap object with the text and no terminator. */
static inline char *unterminated(const char *text) {
  return (char *)unknown(memcpy(malloc(strlen(text)), text, strlen(text)));
}

__attribute__((noinline, weak)) char read_at(const void *p, long offset) {
  return ((const volatile char *)p)[offset];
}
__attribute__((noinline, weak)) void write_at(void *p, long offset) {
  ((volatile char *)p)[offset] = 1;
}

/* Writes every byte of an object through a pointer to each of some of its bytes. */
static inline void use_whole(void *object, long size) {
  for (long from = 0; from <= size; from += 1 + from / 8) {
    char *p = (char *)unknown((char *)object + from);
    write_at(p, -from);
    write_at(p, size - 1 - from);
  }
}

int main(int argc, char **argv) {
  for (struct test_case *each = all_cases; each; each = each->next) {
    if (argc == 1) {
      printf("%s\t%s\n", each->name, each->expected);
    } else if (strcmp(each->name, argv[1]) == 0) {
      each->run();
      return 0;
    }
  }
  return argc != 1;
}

#endif
