/* The terms in which the tables say what a function touches. The pass includes this file. */
#ifndef PALLOC_CHECKS_LIBC_EFFECTS_H
#define PALLOC_CHECKS_LIBC_EFFECTS_H

#include <stdbool.h>
#include <stddef.h>

enum libc_rule {
  LIBC_END,
#define RULE(name, check) LIBC_##name,
#include "checks/libc/rules.def"
#undef RULE
};

enum { LIBC_MAX_EFFECTS = 6 };

/* Arguments count from 1. A 0 is an optional operand that the function lacks. */
struct libc_effect {
  unsigned char rule;
  unsigned char pointer;
  unsigned char operands[3];
  unsigned char when; /* if not 0, there is no effect unless this argument `equals` */
  /* If not 0: the size of what is counted, in place of a character. With no count, of the whole. */
  unsigned short size;
  unsigned equals;
};

/* A signature has a letter for the result and then one per parameter: p pointer or va_list,
 * i 32-bit integer, z 64-bit integer, l the same but of no effect if negative, c char or bool,
 * v void, f floating point. A final dot means variadic.
 *
 * The runtime's rows hold no pointers, so that loading it does not touch them. */
struct libc_function {
#ifdef __cplusplus
  const char *symbol;
#endif
  char name[40];
  char signature[12];
  unsigned char character_size;
  struct libc_effect effects[LIBC_MAX_EFFECTS];
};

/* A row's number is its position, plus this for each table before its own. */
enum { LIBC_TABLE_SPAN = 1024 };

/* NULL if there is no such row. */
const struct libc_function *function_in_row(size_t row);

/* Whether the language keeps the name for the library. A program may use any other for a function
 * of its own, which does something else. */
static inline bool libc_name_is_reserved(const char *name) {
  static const char prefixes[][8] = {"_",    "std::", "str",   "mem",    "wcs",  "wmem",
                                     "bcmp", "bcopy", "bzero", "fwrite", "qsort"};
  for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++)
    for (size_t at = 0; name[at] == prefixes[i][at]; at++)
      if (!prefixes[i][at + 1])
        return true;
  return false;
}

#endif
