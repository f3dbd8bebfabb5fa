/* What the checks of libc calls share. Each rule of libc/effects.h has a function here. */
#ifndef PALLOC_CHECKS_LIBC_CALLS_H
#define PALLOC_CHECKS_LIBC_CALLS_H

#include "checks/libc/effects.h"
#include "checks/slow_path/check.h"

#include <stdarg.h>
#include <wchar.h>

#define UNLIMITED SIZE_MAX

struct libc_call {
  const struct libc_function *function;
  void *callee; /* what the program will call; a rule may change it */
  const struct palloc_argument *arguments;
  size_t count;
  va_list *extra; /* the variadic arguments, for functions that print into memory */
  uintptr_t level_bits, pc;
};

/* A pointer argument, seen as characters of `width` bytes. */
struct buffer {
  struct palloc_argument pointer;
  size_t width;
  size_t room; /* whole characters that are in bounds, or UNLIMITED */
};

static inline struct buffer buffer_at(struct palloc_argument pointer, size_t width) {
  size_t room = room_at(pointer.root, pointer.value);
  return (struct buffer){pointer, width,
                         room == UNLIMITED || width == 1 ? room : room / sizeof(wchar_t)};
}

static inline struct palloc_argument argument(const struct libc_call *call, unsigned position) {
  return call->arguments[position - 1];
}

static inline struct buffer argument_buffer(const struct libc_call *call, unsigned position) {
  return buffer_at(argument(call, position), call->function->character_size);
}

/* A count among the arguments: `absent` for position 0, and 0 for a negative int. */
static inline size_t count_argument(const struct libc_call *call, unsigned position,
                                    size_t absent) {
  if (!position)
    return absent;
  uintptr_t value = argument(call, position).value;
  return call->function->signature[position] == 'i' && (intptr_t)value < 0 ? 0 : value;
}

static inline wchar_t character_at(uintptr_t text, size_t width, size_t index) {
  return width == 1 ? ((const unsigned char *)text)[index] : ((const wchar_t *)text)[index];
}

static inline size_t least(size_t a, size_t b) { return a < b ? a : b; }

static inline size_t saturating_product(size_t a, size_t b) {
  size_t product;
  return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}

/* Reports unless `characters` fit. `kind` is PALLOC_READ or PALLOC_WRITE. */
void require_room(const struct libc_call *call, const struct buffer *buffer, size_t characters,
                  unsigned kind);

/* For a rule that has made the call itself: the program then calls a function that only returns
 * `result`. */
void replace_call(struct libc_call *call, uintptr_t result);

/* The call reads up to the terminator, or `limit` characters. */
void check_string(const struct libc_call *call, const struct buffer *string, size_t limit);

typedef void libc_rule_check(struct libc_call *call, const struct libc_effect *effect);

libc_rule_check check_string_rule, check_find, check_compare, check_span, check_search,
    check_number, check_copy, check_append;
libc_rule_check check_format, check_print, check_scan;
libc_rule_check check_input, check_input_line;

#endif
