/* The rules for functions that stop at something in the data. Each looks, within bounds, for what
 * would stop the function. If nothing does, the function would touch one character more. */
#include "checks/libc/calls.h"

#include "palloc2/lookup.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wctype.h>

/* The longest unterminated number that is parsed to see where it ends. */
#define NUMBER_CAPACITY 128

/* The position of the first `wanted`, or `limit`. */
static size_t position_of(uintptr_t text, size_t width, wchar_t wanted, size_t limit) {
  /* libc does not expect a range that wraps around. */
  size_t reach = least(limit, (INTPTR_MAX - text) / sizeof(wchar_t));
  uintptr_t found = width == 1 ? (uintptr_t)memchr((const void *)text, wanted, reach)
                               : (uintptr_t)wmemchr((const wchar_t *)text, wanted, reach);
  if (!found)
    return limit;
  return width == 1 ? found - text : (found - text) / sizeof(wchar_t);
}

static bool holds(const struct buffer *buffer, wchar_t wanted) {
  return position_of(buffer->pointer.value, buffer->width, wanted, buffer->room) < buffer->room;
}

static wchar_t character(const struct buffer *buffer, size_t index) {
  return character_at(buffer->pointer.value, buffer->width, index);
}

/* Whether a function that stops at the terminator or after `limit` characters stays in bounds. */
static bool ends_in_bounds(const struct buffer *string, size_t limit) {
  if (limit <= string->room)
    return true;
  /* A string on the heap mostly fills its object. A stale variable's end may be unmapped. */
  if (string->room && in_heap_window(string->pointer.value) && !character(string, string->room - 1))
    return true;
  return holds(string, 0);
}

static void report_overrun(const struct libc_call *call, const struct buffer *buffer) {
  require_room(call, buffer, buffer->room + 1, PALLOC_READ);
}

void check_string(const struct libc_call *call, const struct buffer *string, size_t limit) {
  if (!ends_in_bounds(string, limit))
    report_overrun(call, string);
}

void check_string_rule(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  check_string(call, &string, count_argument(call, effect->operands[0], UNLIMITED));
}

static wchar_t character_argument(const struct libc_call *call, unsigned position) {
  uintptr_t value = argument(call, position).value;
  return call->function->character_size == 1 ? (unsigned char)value : (wchar_t)value;
}

void check_find(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer buffer = argument_buffer(call, effect->pointer);
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  bool stops =
      effect->rule == LIBC_STRING_FIND ? ends_in_bounds(&buffer, limit) : limit <= buffer.room;
  if (!stops && !holds(&buffer, character_argument(call, effect->operands[0])))
    report_overrun(call, &buffer);
}

static wchar_t folded(const struct buffer *buffer, size_t index, bool ignore_case) {
  wchar_t c = character(buffer, index);
  if (!ignore_case)
    return c;
  return buffer->width == 1 ? tolower(c) : (wchar_t)towlower(c);
}

void check_compare(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer a = argument_buffer(call, effect->pointer);
  struct buffer b = argument_buffer(call, effect->operands[0]);
  const struct buffer *shorter = a.room <= b.room ? &a : &b;
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  if (limit <= shorter->room)
    return;
  /* Most comparisons end at once, and long ones mostly have their terminator. */
  enum { PATIENCE = 8 };
  bool ignore_case = effect->rule == LIBC_COMPARE_CASE;
  for (size_t i = 0; i < shorter->room; i++) {
    wchar_t c = folded(&a, i, ignore_case);
    if (!c || c != folded(&b, i, ignore_case) || (i == PATIENCE && ends_in_bounds(shorter, limit)))
      return;
  }
  report_overrun(call, shorter);
}

static size_t string_length(const struct libc_call *call, unsigned position, size_t limit) {
  return position_of(argument(call, position).value, call->function->character_size, 0, limit);
}

void check_span(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  if (string.room == UNLIMITED)
    return;
  uintptr_t set = argument(call, effect->operands[0]).value;
  size_t set_size = string_length(call, effect->operands[0], UNLIMITED);
  /* The search for a terminator could go much further than the function will. */
  for (size_t i = 0; i < string.room; i++) {
    wchar_t c = character(&string, i);
    bool in_set = position_of(set, string.width, c, set_size) < set_size;
    if (!c || in_set == (effect->rule == LIBC_BREAK))
      return;
  }
  report_overrun(call, &string);
}

void check_search(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  enum { NEARBY = 4096 };
  struct buffer start = {string.pointer, string.width, least(string.room, NEARBY)};
  if (string.room == UNLIMITED || holds(&start, 0))
    return;
  struct buffer needle = {argument(call, effect->operands[0]), string.width, UNLIMITED};
  size_t length = string_length(call, effect->operands[0], UNLIMITED);
  bool ignore_case = effect->rule == LIBC_SEARCH_CASE;
  for (size_t at = 0; at < string.room; at++) {
    size_t matched = 0;
    while (matched < length && at + matched < string.room &&
           folded(&string, at + matched, ignore_case) == folded(&needle, matched, ignore_case))
      matched++;
    if (matched == length || !character(&string, at) ||
        (at == NEARBY && ends_in_bounds(&string, UNLIMITED)))
      return;
  }
  if (length)
    report_overrun(call, &string);
}

void check_number(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  if (string.room >= NUMBER_CAPACITY || holds(&string, 0))
    return;
  /* If a digit put just past the object becomes part of the number, the function reads there. */
  char copy[NUMBER_CAPACITY + 1], *end;
  memcpy(copy, (const void *)string.pointer.value, string.room);
  memcpy(copy + string.room, "0", 2);
  int saved_errno = errno;
  end = copy;
  if (effect->rule == LIBC_REAL)
    (void)strtod(copy, &end);
  else
    (void)strtoull(copy, &end, (int)count_argument(call, effect->operands[0], 10));
  errno = saved_errno;
  if (end > copy + string.room)
    report_overrun(call, &string);
}

void check_copy(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  if (limit <= target.room)
    return;
  wchar_t last = effect->operands[2] ? character_argument(call, effect->operands[2]) : 0;
  size_t position =
      position_of(argument(call, effect->operands[0]).value, target.width, last, limit);
  require_room(call, &target, position < limit ? position + 1 : limit, PALLOC_WRITE);
}

void check_append(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  if (target.room == UNLIMITED)
    return;
  size_t used = string_length(call, effect->pointer, target.room);
  if (used == target.room) {
    report_overrun(call, &target);
    return;
  }
  target.pointer.value += used * target.width;
  target.room -= used;
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  require_room(call, &target, string_length(call, effect->operands[0], limit) + 1, PALLOC_WRITE);
}
