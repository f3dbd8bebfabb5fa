/* The terms in which libc/table.def says what a function touches. The pass includes this file. */
#ifndef PALLOC_CHECKS_LIBC_EFFECTS_H
#define PALLOC_CHECKS_LIBC_EFFECTS_H

/* Each rule is about the memory at argument `pointer`, and has up to three more arguments as its
 * operands. Counts are in the function's characters. */
enum libc_rule {
  LIBC_END,
  LIBC_READ,         /* count, [item size] */
  LIBC_WRITE,        /* count, [item size] */
  LIBC_INPUT,        /* count, [item size]: writes as much as arrives, and returns how much */
  LIBC_INPUT_LINE,   /* count: writes text and a terminator, unless it returns 0 */
  LIBC_STRING,       /* [limit]: reads to the terminator */
  LIBC_FIND,         /* character, [limit]: reads to that character */
  LIBC_STRING_FIND,  /* character: reads to that character or the terminator */
  LIBC_COMPARE,      /* other, [limit]: reads both strings to their first difference */
  LIBC_COMPARE_CASE, /* the same, ignoring case */
  LIBC_SPAN,         /* set: reads while characters are in the set */
  LIBC_BREAK,        /* set: reads until a character is in the set */
  LIBC_SEARCH,       /* needle: reads to the end of the first match */
  LIBC_SEARCH_CASE,  /* the same, ignoring case */
  LIBC_INTEGER,      /* [radix]: reads to the end of a number */
  LIBC_REAL,         /* reads to the end of a floating-point number */
  LIBC_COPY,         /* source, [limit], [character]: writes through the terminator or character */
  LIBC_APPEND,       /* source, [limit]: reads the string, and writes more after it */
  LIBC_FORMAT,       /* [va_list]: a printf format, with what its %s, %ls and %n touch */
  LIBC_PRINT,        /* format, [limit], [va_list]: writes formatted text */
  LIBC_SCAN,         /* [va_list], [string], [stream]: a scanf format, with what it stores */
  LIBC_GATHER,       /* count: an array of iovec, and the buffers that it names */
  LIBC_CONTEXT,      /* a ucontext_t whose stack is about to be used */
  LIBC_SIGNAL_STACK, /* a stack_t, the same */
};

enum { LIBC_MAX_EFFECTS = 3 };

/* Arguments count from 1. A 0 is an optional operand that the function lacks. */
struct libc_effect {
  unsigned char rule;
  unsigned char pointer;
  unsigned char operands[3];
};

/* A signature has a letter for the result and then one per parameter: p pointer or va_list,
 * i 32-bit integer, z 64-bit integer, v void, f floating point. A final dot means variadic. */
struct libc_function {
  const char *name;
  const char *signature;
  unsigned char character_size;
  struct libc_effect effects[LIBC_MAX_EFFECTS];
};

#define LIBC_EFFECT_(rule, pointer, a, b, c, ...)                                                  \
  {                                                                                                \
    LIBC_##rule, pointer, { a, b, c }                                                              \
  }
#define DOES(rule, ...) LIBC_EFFECT_(rule, __VA_ARGS__, 0, 0, 0, 0)
#define LIBC_ROW(name, signature, character_size, ...)                                             \
  {#name, signature, character_size, {__VA_ARGS__}},

#endif
