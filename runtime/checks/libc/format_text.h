/* Reads the parts that printf and scanf formats have in common. */
#ifndef PALLOC_CHECKS_LIBC_FORMAT_TEXT_H
#define PALLOC_CHECKS_LIBC_FORMAT_TEXT_H

#include "checks/libc/calls.h"

/* A place in a narrow or wide format. */
struct format_cursor {
  uintptr_t text;
  size_t width, index;
};

enum length_modifier { LENGTH_NONE, LENGTH_CHAR, LENGTH_SHORT, LENGTH_LONG, LENGTH_LONGEST };

static inline wchar_t peek(const struct format_cursor *at) {
  return character_at(at->text, at->width, at->index);
}

static inline bool is_one_of(wchar_t c, const char *set) {
  while (*set && (wchar_t)*set != c)
    set++;
  return *set;
}

static inline bool skip_one_of(struct format_cursor *at, const char *set) {
  bool found = is_one_of(peek(at), set);
  at->index += found;
  return found;
}

static inline size_t read_number(struct format_cursor *at) {
  size_t number = 0;
  for (; peek(at) >= '0' && peek(at) <= '9'; at->index++)
    number = smaller(number, INT32_MAX) * 10 + (peek(at) - '0');
  return number;
}

/* Reads the "2$" of a numbered argument. 0 if there is none. */
static inline size_t read_position(struct format_cursor *at) {
  struct format_cursor ahead = *at;
  size_t position = read_number(&ahead);
  if (!position || !skip_one_of(&ahead, "$"))
    return 0;
  *at = ahead;
  return position;
}

static inline enum length_modifier read_length_modifier(struct format_cursor *at) {
  if (skip_one_of(at, "w")) {
    bool is_fast = skip_one_of(at, "f");
    size_t bits = read_number(at);
    if (bits == 8)
      return LENGTH_CHAR;
    return is_fast || bits == 64 ? LENGTH_LONG : bits == 16 ? LENGTH_SHORT : LENGTH_NONE;
  }
  if (skip_one_of(at, "h"))
    return skip_one_of(at, "h") ? LENGTH_CHAR : LENGTH_SHORT;
  if (skip_one_of(at, "l"))
    return skip_one_of(at, "l") ? LENGTH_LONGEST : LENGTH_LONG;
  if (skip_one_of(at, "Lq"))
    return LENGTH_LONGEST;
  return skip_one_of(at, "jzZt") ? LENGTH_LONG : LENGTH_NONE;
}

static inline size_t integer_size(enum length_modifier length) {
  static const unsigned char sizes[] = {sizeof(int), sizeof(char), sizeof(short), sizeof(long),
                                        sizeof(long long)};
  return sizes[length];
}

#endif
