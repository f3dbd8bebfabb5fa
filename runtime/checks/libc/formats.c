/* The rules for the printf family. */
#include "checks/libc/format_text.h"

#include "os/memory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/* Of a va_list, only this many arguments are checked. */
#define LIST_CAPACITY 64

enum value_type { VALUE_UNUSED, VALUE_WORD, VALUE_INT, VALUE_DOUBLE, VALUE_LONG_DOUBLE };

/* The format's arguments count from 1, and 0 means none. */
struct conversion {
  wchar_t letter;
  enum length_modifier length;
  size_t argument, width_argument, precision_argument;
  size_t precision;
};

struct format_reader {
  struct format_cursor at;
  size_t arguments_taken;
};

/* Reads the "2$" of a numbered argument. 0 if there is none. */
static size_t read_position(struct format_cursor *at) {
  struct format_cursor ahead = *at;
  size_t position = read_number(&ahead);
  if (!position || !skip_one_of(&ahead, "$"))
    return 0;
  *at = ahead;
  return position;
}

static size_t take_argument(struct format_reader *reader, size_t position) {
  return position ? position : ++reader->arguments_taken;
}

/* False at the end, and at a conversion that we do not know: the rest is then anyone's guess. */
static bool read_conversion(struct format_reader *reader, struct conversion *c) {
  struct format_cursor *at = &reader->at;
  while (peek(at) && peek(at) != '%')
    at->index++;
  if (!skip_one_of(at, "%"))
    return false;
  *c = (struct conversion){.precision = UNLIMITED};
  size_t position = read_position(at);
  while (skip_one_of(at, "-+ #0'I"))
    continue;
  if (skip_one_of(at, "*"))
    c->width_argument = take_argument(reader, read_position(at));
  else
    read_number(at);
  if (skip_one_of(at, ".")) {
    if (skip_one_of(at, "*"))
      c->precision_argument = take_argument(reader, read_position(at));
    else
      c->precision = read_number(at);
  }
  c->length = read_length_modifier(at);
  c->letter = peek(at);
  if (skip_one_of(at, "%m"))
    return true;
  c->argument = take_argument(reader, position);
  return skip_one_of(at, "sdiuxcfgXopeEFGaAbBCSn");
}

static enum value_type type_of(const struct conversion *c) {
  if (is_one_of(c->letter, "eEfFgGaA"))
    return c->length == LENGTH_LONGEST ? VALUE_LONG_DOUBLE : VALUE_DOUBLE;
  bool is_long = c->length >= LENGTH_LONG && c->letter != 'c';
  return is_long || is_one_of(c->letter, "sSpn") ? VALUE_WORD : VALUE_INT;
}

/* Takes the format's arguments from a va_list, and returns how many. */
static size_t unpack_list(struct format_reader reader, va_list *list,
                          struct palloc_argument *arguments) {
  /* Entry 0 takes the absent arguments, and the last one those that do not fit. */
  unsigned char types[LIST_CAPACITY + 2] = {0};
  for (struct conversion c; read_conversion(&reader, &c);) {
    types[least(c.width_argument, LIST_CAPACITY + 1)] = VALUE_INT;
    types[least(c.precision_argument, LIST_CAPACITY + 1)] = VALUE_INT;
    types[least(c.argument, LIST_CAPACITY + 1)] = type_of(&c);
  }
  va_list copy;
  va_copy(copy, *list);
  size_t count = 0;
  for (; count < LIST_CAPACITY && types[count + 1] != VALUE_UNUSED; count++) {
    uintptr_t value = 0;
    // NOLINTBEGIN(bugprone-branch-clone): the branches differ in va_arg's type
    if (types[count + 1] == VALUE_WORD)
      value = va_arg(copy, uintptr_t);
    else if (types[count + 1] == VALUE_INT)
      value = va_arg(copy, int);
    else if (types[count + 1] == VALUE_DOUBLE)
      (void)va_arg(copy, double);
    else
      (void)va_arg(copy, long double);
    // NOLINTEND(bugprone-branch-clone)
    arguments[count] = (struct palloc_argument){value, value};
  }
  va_end(copy);
  return count;
}

static void check_conversion(const struct libc_call *call, const struct conversion *c,
                             const struct palloc_argument *arguments) {
  struct palloc_argument pointer = arguments[c->argument - 1];
  if (c->letter == 'n') {
    struct buffer count = buffer_at(pointer, 1);
    require_room(call, &count, integer_size(c->length), PALLOC_WRITE);
    return;
  }
  size_t limit = c->precision;
  if (c->precision_argument && (int)arguments[c->precision_argument - 1].value >= 0)
    limit = (int)arguments[c->precision_argument - 1].value;
  bool is_wide = c->letter == 'S' || c->length >= LENGTH_LONG;
  /* In narrow output the precision counts bytes, which few wide characters may use up. */
  if (is_wide && call->function->character_size == 1 && limit != UNLIMITED)
    limit = (limit + MB_CUR_MAX - 1) / MB_CUR_MAX;
  struct buffer string = buffer_at(pointer, is_wide ? sizeof(wchar_t) : 1);
  check_string(call, &string, limit);
}

void check_format(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer format = argument_buffer(call, effect->pointer);
  if (!format.pointer.value)
    return;
  check_string(call, &format, UNLIMITED);
  struct format_reader reader = {{format.pointer.value, format.width, 0}, 0};

  const struct palloc_argument *arguments = call->arguments + effect->pointer;
  size_t count = call->count - effect->pointer;
  struct palloc_argument unpacked[LIST_CAPACITY];
  if (effect->operands[0]) {
    count = unpack_list(reader, (va_list *)argument(call, effect->operands[0]).value, unpacked);
    arguments = unpacked;
  }
  for (struct conversion c; count && read_conversion(&reader, &c);)
    if (is_one_of(c.letter, "sSn") && c.argument <= count && c.precision_argument <= count)
      check_conversion(call, &c, arguments);
}

/* The characters that the output takes with its terminator; 0 if formatting fails. */
static size_t narrow_output_size(uintptr_t format, va_list list) {
  /* glibc is slow to count what does not fit. */
  char scratch[256];
  return vsnprintf(scratch, sizeof scratch, (const char *)format, list) + (size_t)1;
}

/* The same, but no more than room + 1: vswprintf does not say how much it lacked. */
static size_t wide_output_size(uintptr_t format, va_list list, size_t room) {
  size_t bytes = align_up((room + 1) * sizeof(wchar_t), os_page_size());
  wchar_t *scratch = os_map(bytes);
  if (!scratch)
    return 0;
  int errno_before = errno;
  int length = vswprintf(scratch, room + 1, (const wchar_t *)format, list);
  os_unmap(scratch, bytes);
  if (length >= 0)
    return length + (size_t)1;
  return errno == EILSEQ && errno_before != EILSEQ ? 0 : room + 1;
}

void check_print(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  if (limit <= target.room)
    return;
  uintptr_t format = argument(call, effect->operands[0]).value;
  va_list *list =
      effect->operands[2] ? (va_list *)argument(call, effect->operands[2]).value : call->extra;
  va_list copy;
  va_copy(copy, *list);
  int saved_errno = errno;
  size_t needed = target.width == 1 ? narrow_output_size(format, copy)
                                    : wide_output_size(format, copy, target.room);
  errno = saved_errno;
  va_end(copy);
  require_room(call, &target, least(needed, limit), PALLOC_WRITE);
}
