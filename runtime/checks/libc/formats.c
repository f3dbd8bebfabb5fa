/* The rules for the printf family. */
#include "checks/libc/format_text.h"

#include "checks/libc/scratch.h"

#include <limits.h>
#include <printf.h>
#include <stdio.h>
#include <stdlib.h>

/* This many arguments of a va_list are unpacked on the stack. */
#define LIST_CAPACITY 16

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
  bool is_lost; /* at a conversion that we do not know: the rest is then anyone's guess */
};

/* The letters that the program has given a meaning of its own. Relaxed atomic. */
static bool own_letters[UCHAR_MAX + 1];

void note_own_letter(struct libc_call *call, const struct libc_effect *effect) {
  uintptr_t text = argument(call, effect->pointer).value;
  unsigned letter = effect->rule == LIBC_OWN_MODIFIER ? (unsigned)*(const wchar_t *)text
                                                      : argument(call, effect->operands[0]).value;
  if (letter && letter <= UCHAR_MAX)
    store_relaxed(own_letters[letter], true);
}

static bool is_own_letter(wchar_t letter) {
  return (unsigned)letter <= UCHAR_MAX && load_relaxed(own_letters[letter]);
}

/* Until C23 these two were free for the taking, and unchecked code may have taken them. */
static bool is_binary_conversion(wchar_t letter) {
  int type;
  return parse_printf_format(letter == 'b' ? "%b" : "%B", 1, &type) == 1 && type == PA_INT;
}

static size_t take_argument(struct format_reader *reader, size_t position) {
  return position ? position : ++reader->arguments_taken;
}

/* False at the end, or if the reader is lost. */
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
  bool has_own_modifier = is_own_letter(peek(at));
  c->length = read_length_modifier(at);
  c->letter = peek(at);
  if (c->letter != '%' && c->letter != 'm')
    c->argument = take_argument(reader, position);
  reader->is_lost = has_own_modifier || is_own_letter(c->letter) ||
                    !(skip_one_of(at, "sdiuxc%fgXopmeEFGaACSn") ||
                      (skip_one_of(at, "bB") && is_binary_conversion(c->letter)));
  return !reader->is_lost;
}

static enum value_type type_of(const struct conversion *c) {
  if (is_one_of(c->letter, "eEfFgGaA"))
    return c->length == LENGTH_LONGEST ? VALUE_LONG_DOUBLE : VALUE_DOUBLE;
  bool is_long = c->length >= LENGTH_LONG && c->letter != 'c';
  return is_long || is_one_of(c->letter, "sSpn") ? VALUE_WORD : VALUE_INT;
}

/* Takes up to `capacity` of the format's arguments from a va_list, and returns how many. Until it
 * is filled in, each holds its type. */
static size_t unpack_list(struct format_reader reader, va_list *list,
                          struct palloc_argument *arguments, size_t capacity) {
  memset(arguments, 0, capacity * sizeof *arguments);
  for (struct conversion c; read_conversion(&reader, &c);) {
    if (c.width_argument - 1 < capacity)
      arguments[c.width_argument - 1].value = VALUE_INT;
    if (c.precision_argument - 1 < capacity)
      arguments[c.precision_argument - 1].value = VALUE_INT;
    if (c.argument - 1 < capacity)
      arguments[c.argument - 1].value = type_of(&c);
  }
  va_list copy;
  va_copy(copy, *list);
  size_t count = 0;
  for (; count < capacity && arguments[count].value != VALUE_UNUSED; count++) {
    uintptr_t type = arguments[count].value, value = 0;
    // NOLINTBEGIN(bugprone-branch-clone): the branches differ in va_arg's type
    if (type == VALUE_WORD)
      value = va_arg(copy, uintptr_t);
    else if (type == VALUE_INT)
      value = va_arg(copy, int);
    else if (type == VALUE_DOUBLE)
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
  const struct palloc_argument *pointer = &arguments[c->argument - 1];
  if (c->letter == 'n') {
    struct buffer count = buffer_in_call(call, pointer, 1);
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
  struct buffer string = buffer_in_call(call, pointer, is_wide ? sizeof(wchar_t) : 1);
  check_string(call, &string, limit);
}

static void check_conversions(const struct libc_call *call, struct format_reader reader,
                              const struct palloc_argument *arguments, size_t count) {
  for (struct conversion c; read_conversion(&reader, &c);)
    if (is_one_of(c.letter, "sSn") && c.argument <= count && c.precision_argument <= count)
      check_conversion(call, &c, arguments);
}

static void check_list(const struct libc_call *call, struct format_reader reader, va_list *list) {
  struct palloc_argument few[LIST_CAPACITY], *arguments = few;
  size_t count = unpack_list(reader, list, few, LIST_CAPACITY);
  struct scratch many = {0};
  if (count == LIST_CAPACITY) {
    /* Each argument takes a character of the format. */
    size_t capacity = position_of(reader.at.text, reader.at.width, 0, UNLIMITED);
    many = take_scratch(capacity * sizeof *arguments);
    if (many.memory) {
      arguments = many.memory;
      count = unpack_list(reader, list, arguments, capacity);
    }
  }
  check_conversions(call, reader, arguments, count);
  return_scratch(many);
}

void check_format(struct libc_call *call, const struct libc_effect *effect) {
  uintptr_t roots = 0;
  for (size_t position = effect->pointer; position <= call->count; position++)
    roots |= argument(call, position).root;
  if ((!roots && !effect->operands[0]) || !argument(call, effect->pointer).value)
    return;
  struct buffer format = argument_buffer(call, effect->pointer);
  check_string(call, &format, UNLIMITED);
  struct format_reader reader = {.at = {format.pointer.value, format.width, 0}};
  if (effect->operands[0])
    check_list(call, reader, (va_list *)argument(call, effect->operands[0]).value);
  else if (call->is_of_unchecked_code)
    check_list(call, reader, call->extra);
  else if (call->count > effect->pointer)
    check_conversions(call, reader, call->arguments + effect->pointer,
                      call->count - effect->pointer);
}

/* The characters that the output takes with its terminator; 0 if formatting fails. */
static size_t narrow_output_size(uintptr_t format, va_list list) {
  /* glibc is slow to count what does not fit. */
  char scratch[256];
  return vsnprintf(scratch, sizeof scratch, (const char *)format, list) + (size_t)1;
}

/* The same, but no more than room + 1: vswprintf does not say how much it lacked. */
static size_t wide_output_size(uintptr_t format, va_list list, size_t room) {
  struct scratch scratch = take_scratch((room + 1) * sizeof(wchar_t));
  if (!scratch.memory)
    return 0;
  /* %m needs the program's errno, so we cannot clear it to see whether the call sets it. */
  int errno_before = errno;
  int length = vswprintf(scratch.memory, room + 1, (const wchar_t *)format, list);
  return_scratch(scratch);
  if (length >= 0)
    return length + (size_t)1;
  return errno == EILSEQ && errno_before != EILSEQ ? 0 : room + 1;
}

/* The program may have its own handler for such a one, which must not run twice. */
static bool has_unknown_conversion(uintptr_t format, size_t width) {
  struct format_reader reader = {.at = {format, width, 0}};
  for (struct conversion c; format && read_conversion(&reader, &c);)
    continue;
  return reader.is_lost;
}

void check_print(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  uintptr_t format = argument(call, effect->operands[0]).value;
  if (limit <= target.room || has_unknown_conversion(format, target.width))
    return;
  va_list *list =
      effect->operands[2] ? (va_list *)argument(call, effect->operands[2]).value : call->extra;
  va_list copy;
  va_copy(copy, *list);
  size_t needed = target.width == 1 ? narrow_output_size(format, copy)
                                    : wide_output_size(format, copy, target.room);
  va_end(copy);
  require_room(call, &target, smaller(needed, limit), PALLOC_WRITE);
}
