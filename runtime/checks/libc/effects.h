/* The terms in which the tables say what a function touches. The pass includes this file. */
#ifndef PALLOC_CHECKS_LIBC_EFFECTS_H
#define PALLOC_CHECKS_LIBC_EFFECTS_H

#include <stdbool.h>
#include <stddef.h>

/* Each rule is about the memory at argument `pointer`, and has up to three more arguments as its
 * operands. Counts are in the function's characters. A header is a number of bytes that come before
 * those counted, and not an argument. The pass relies on the order of the groups. */
enum libc_rule {
  LIBC_END,

  /* The arguments say how much. */
  LIBC_READ,        /* [count], [item size], [header] */
  LIBC_WRITE,       /* the same */
  LIBC_RANGE,       /* end: reads up to that pointer */
  LIBC_DESCRIPTORS, /* count: updates an fd_set */
  LIBC_PAGES,       /* length: writes a byte for each page */
  LIBC_GATHER,      /* count: an array of iovec, and the buffers that it names */
  LIBC_SEND,        /* [count]: a msghdr, or an array of mmsghdr, and all that it names */

  /* The function only reads, and no further than the terminator. */
  LIBC_STRING,      /* [limit]: reads to the terminator */
  LIBC_STRING_FIND, /* character: reads to that character or the terminator */
  LIBC_SPAN,        /* set: reads while characters are in the set */
  LIBC_BREAK,       /* set: reads until a character is in the set */
  LIBC_TOKEN,       /* set: does the one and then the other */
  LIBC_SEARCH,      /* needle: reads to the end of the first match */
  LIBC_SEARCH_CASE, /* the same, ignoring case */
  LIBC_INTEGER,     /* [radix]: reads to the end of a number */
  LIBC_REAL,        /* reads to the end of a floating-point number */
  LIBC_DATE,        /* format: reads to the end of a date */

  /* Something else in the data says how much. */
  LIBC_FIND,         /* character, [limit]: reads to that character */
  LIBC_COMPARE,      /* other, [limit]: reads both strings to their first difference */
  LIBC_COMPARE_CASE, /* the same, ignoring case */
  LIBC_NEXT_TOKEN,   /* set, [string]: a pointer to where a search goes on, unless given a string */
  LIBC_STRINGS,      /* an array of strings that ends with NULL */
  LIBC_COPY,         /* source, [limit], [character]: writes through the terminator or character */
  LIBC_APPEND,       /* source, [limit]: reads the string, and writes more after it */
  LIBC_FILL_UP,      /* source, limit: the same, but the limit is on the whole result */
  LIBC_TRANSFORM,    /* source, limit, [locale]: writes a collation key */
  LIBC_FORMAT,       /* [va_list]: a printf format, with what its %s, %ls and %n touch */
  LIBC_PRINT,        /* format, [limit], [va_list]: writes formatted text */
  LIBC_FRAMES,       /* limit: writes a pointer for each frame of the stack */

  /* What is written must not overlap what is read. LIBC_COPY and LIBC_APPEND imply this. */
  LIBC_OVERLAP,      /* source, count */
  LIBC_COPY_OVERLAP, /* as for LIBC_COPY */

  /* The program is about to run on a stack of its own. */
  LIBC_CONTEXT,      /* a ucontext_t */
  LIBC_SIGNAL_STACK, /* a stack_t */

  LIBC_UNMAP, /* length: the pages lose their poison */

  /* Only the call can tell how much it writes, so from here on the rules may make a detour. */
  LIBC_STORE,        /* [count]: writes everything or nothing */
  LIBC_INPUT,        /* [count], [item size], [header]: returns how much it wrote */
  LIBC_RECEIVE,      /* count, flags: the same, from the socket in argument 1 */
  LIBC_TEXT,         /* [count]: writes a string, or a part of one, or nothing */
  LIBC_BY_LENGTH,    /* pointer to the count, which it updates, [1 if it writes when it fails] */
  LIBC_LINE,         /* [count], [stream], [fortified size]: as fgets, or with no count as gets */
  LIBC_GROWING_LINE, /* pointer to the size: a pointer to a buffer that getline may replace */
  LIBC_EXTRACT,      /* count: writes what the std::istream in argument 1 extracts */
  LIBC_EXTRACT_LINE, /* the same, and a terminator */
  LIBC_CONVERT,      /* source, count: writes multibyte text from wide text, or the reverse */
  LIBC_CONVERT_ON,   /* pointer to the source, count, [source limit]: the same */
  LIBC_RECODE,       /* input, pointer to its count, pointer to the output's count: as iconv */
  LIBC_SCATTER,      /* count: an array of iovec, whose buffers it fills in turn */
  LIBC_DELIVER,      /* [count], flags: fills what LIBC_SEND reads, from the socket in argument 1 */
  LIBC_SCAN,         /* [va_list], [string], [stream]: a scanf format, with what it stores */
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
