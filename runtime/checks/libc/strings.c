/* The rules for functions that stop at something in the data. Each looks, within bounds, for what
 * would stop the function. If nothing does, the function would touch one character more.
 *
 * A rule enters no page that the function would not, since it may be protected, and does not search
 * much further than the function, since loops over a long text would then take quadratic time. */
#include "checks/libc/calls.h"

#include <limits.h>
#include <stdlib.h>
#include <time.h>

/* The longest unterminated number that is parsed to see where it ends. */
#define NUMBER_CAPACITY 128

size_t position_of(uintptr_t text, size_t width, wchar_t wanted, size_t limit) {
  /* libc does not expect a range that wraps around. */
  size_t reach = smaller(limit, (INTPTR_MAX - text) / sizeof(wchar_t));
  uintptr_t found = width == 1 ? (uintptr_t)memchr((const void *)text, wanted, reach)
                               : (uintptr_t)wmemchr((const wchar_t *)text, wanted, reach);
  if (!found)
    return limit;
  return width == 1 ? found - text : (found - text) / sizeof(wchar_t);
}

static uintptr_t address_of(const struct buffer *buffer, size_t index) {
  return buffer->pointer.value + index * buffer->width;
}

static bool holds_within(const struct buffer *buffer, size_t from, size_t count, wchar_t wanted) {
  return position_of(address_of(buffer, from), buffer->width, wanted, count) < count;
}

static bool holds(const struct buffer *buffer, wchar_t wanted) {
  return holds_within(buffer, 0, buffer->room, wanted);
}

static wchar_t character(const struct buffer *buffer, size_t index) {
  return character_at(buffer->pointer.value, buffer->width, index);
}

/* The characters from `index` on that are in bounds and start in the same page. */
static size_t left_in_page(const struct buffer *buffer, size_t index) {
  size_t bytes = SMALLEST_PAGE - address_of(buffer, index) % SMALLEST_PAGE;
  return smaller(buffer->room - index,
                 buffer->width == 1 ? bytes : (bytes + sizeof(wchar_t) - 1) / sizeof(wchar_t));
}

static bool has_plain_end(const struct buffer *string) {
  return is_plainly_safe(string->pointer.value, string->width, string->room);
}

static bool ends_nearby(const struct buffer *string) {
  return has_plain_end(string) ||
         holds_within(string, 0, smaller(left_in_page(string, 0), NEARBY), 0);
}

static void report_overrun(const struct libc_call *call, const struct buffer *buffer) {
  require_room(call, buffer, buffer->room + 1, PALLOC_READ);
}

void check_string(const struct libc_call *call, const struct buffer *string, size_t limit) {
  if (limit > string->room && !has_plain_end(string) && !holds(string, 0))
    report_overrun(call, string);
}

void check_string_rule(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  check_string(call, &string, count_of(call, effect));
}

void check_strings(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer array = argument_items(call, effect->pointer, sizeof(char *));
  for (size_t i = 0; i < count_of(call, effect); i++) {
    const char *const *strings = require_items(call, &array, i + 1, PALLOC_READ);
    if (!strings || !strings[i])
      return;
    struct buffer string = stored_buffer(strings[i], 1);
    check_string(call, &string, UNLIMITED);
  }
}

static wchar_t character_argument(const struct libc_call *call, unsigned position) {
  uintptr_t value = argument(call, position).value;
  return call->function->character_size == 1 ? (unsigned char)value : (wchar_t)value;
}

static bool holds_or_ends(const struct buffer *string, wchar_t wanted) {
  for (size_t at = 0, step; at < string->room; at += step) {
    step = smaller(left_in_page(string, at), NEARBY + at);
    if (holds_within(string, at, step, wanted) || holds_within(string, at, step, 0))
      return true;
  }
  return false;
}

void check_find(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer buffer = argument_buffer(call, effect->pointer);
  wchar_t wanted = character_argument(call, effect->operands[0]);
  bool stops = effect->rule == LIBC_STRING_FIND
                   ? has_plain_end(&buffer) || holds_or_ends(&buffer, wanted)
                   : count_argument(call, effect->operands[1], UNLIMITED) <= buffer.room ||
                         holds(&buffer, wanted);
  if (!stops)
    report_overrun(call, &buffer);
}

static bool differ(uintptr_t a, uintptr_t b, size_t width, size_t count, bool ignore_case) {
  if (width == 1)
    return (ignore_case ? strncasecmp : strncmp)((const char *)a, (const char *)b, count);
  return (ignore_case ? wcsncasecmp : wcsncmp)((const wchar_t *)a, (const wchar_t *)b, count);
}

void check_compare(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer a = argument_buffer(call, effect->pointer);
  struct buffer b = argument_buffer(call, effect->operands[0]);
  const struct buffer *shorter = a.room <= b.room ? &a : &b;
  if (count_argument(call, effect->operands[1], UNLIMITED) <= shorter->room ||
      has_plain_end(shorter))
    return;
  if (!differ(a.pointer.value, b.pointer.value, a.width, shorter->room,
              effect->rule == LIBC_COMPARE_CASE) &&
      !holds(shorter, 0))
    report_overrun(call, shorter);
}

struct character_set {
  const wchar_t *wide; /* or NULL */
  uint64_t bits[(UCHAR_MAX + 1) / 64];
};

/* From `at`, passes the characters that are in the set, or those that are not. */
static size_t skip(const struct buffer *string, size_t at, const struct character_set *set,
                   bool members) {
  for (; at < string->room; at++) {
    wchar_t c = character(string, at);
    if (!c ||
        (set->wide ? wcschr(set->wide, c) != NULL : set->bits[c / 64] >> c % 64 & 1) != members)
      break;
  }
  return at;
}

static void check_span_of(const struct libc_call *call, const struct buffer *string,
                          unsigned set_position, enum libc_rule rule) {
  if (ends_nearby(string))
    return;
  uintptr_t members = argument(call, set_position).value;
  struct character_set set = {.wide = string->width == 1 ? NULL : (const wchar_t *)members};
  for (const unsigned char *c = (const unsigned char *)members; !set.wide && *c; c++)
    set.bits[*c / 64] |= (uint64_t)1 << *c % 64;
  size_t at = rule == LIBC_BREAK ? 0 : skip(string, 0, &set, true);
  if (rule != LIBC_SPAN)
    at = skip(string, at, &set, false);
  if (at == string->room)
    report_overrun(call, string);
}

void check_span(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  check_span_of(call, &string, effect->operands[0], effect->rule);
}

void check_next_token(struct libc_call *call, const struct libc_effect *effect) {
  const void *const *cursor = require_item(call, effect->pointer, sizeof *cursor, PALLOC_WRITE);
  unsigned first = effect->operands[1];
  if (!cursor || (first && argument(call, first).value))
    return;
  struct buffer rest = stored_buffer(*cursor, call->function->character_size);
  /* Unlike strtok_r, strsep gives empty tokens. */
  check_span_of(call, &rest, effect->operands[0], first ? LIBC_TOKEN : LIBC_BREAK);
}

static size_t string_length(const struct libc_call *call, unsigned position, size_t limit) {
  return position_of(argument(call, position).value, call->function->character_size, 0, limit);
}

/* Only the function itself finds a match as quickly, and with the same reads. */
void check_search(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  const void *text = (const void *)string.pointer.value;
  const void *needle = (const void *)argument(call, effect->operands[0]).value;
  if (ends_nearby(&string) || !character_at((uintptr_t)needle, string.width, 0))
    return;
  typedef const void *search(const void *, const void *);
  const void *match = string.room ? ((search *)call->callee)(text, needle) : NULL;
  size_t start = ((uintptr_t)match - string.pointer.value) / string.width;
  if (match ? start + string_length(call, effect->operands[0], UNLIMITED) > string.room
            : !holds(&string, 0))
    report_overrun(call, &string);
}

void check_number(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  if (string.room >= NUMBER_CAPACITY || holds(&string, 0))
    return;
  /* If a digit put just past the object becomes part of the number, the function reads there. */
  char copy[NUMBER_CAPACITY + 1], *end = copy;
  for (size_t i = 0; i < string.room; i++)
    copy[i] = (char)smaller(character(&string, i), UCHAR_MAX);
  memcpy(copy + string.room, "0", 2);
  if (effect->rule == LIBC_REAL)
    (void)strtod(copy, &end);
  else
    (void)strtoull(copy, &end,
                   effect->operands[0] ? (int)argument(call, effect->operands[0]).value : 10);
  if (end > copy + string.room)
    report_overrun(call, &string);
}

/* strptime looks one character past a date only if that could go on, so we do not count it. */
void check_date(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  const char *format = (const char *)argument(call, effect->operands[0]).value;
  if (ends_nearby(&string) || !*format)
    return;
  typedef const char *parse(const char *, const char *, struct tm *);
  const char *end = string.room ? ((parse *)call->callee)((const char *)string.pointer.value,
                                                          format, &(struct tm){0})
                                : NULL;
  if (!string.room || (end && (uintptr_t)end - string.pointer.value > string.room))
    report_overrun(call, &string);
}

size_t copied_length(const struct libc_call *call, const struct libc_effect *effect, size_t limit) {
  wchar_t last = effect->operands[2] ? character_argument(call, effect->operands[2]) : 0;
  size_t position = position_of(argument(call, effect->operands[0]).value,
                                call->function->character_size, last, limit);
  return position < limit ? position + 1 : limit;
}

void check_copy(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  if (limit <= target.room && !checks_overlaps(call))
    return;
  size_t copied = copied_length(call, effect, limit);
  require_room(call, &target, copied, PALLOC_WRITE);
  if (checks_overlaps(call))
    require_apart(call, effect, copied, copied);
}

void check_append(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  size_t limit = count_argument(call, effect->operands[1], UNLIMITED);
  bool may_overlap = effect->rule == LIBC_APPEND && checks_overlaps(call);
  if ((effect->rule == LIBC_FILL_UP ? limit : UNLIMITED) <= target.room && !may_overlap)
    return;
  size_t used = string_length(call, effect->pointer, target.room);
  if (used == target.room) {
    report_overrun(call, &target);
    return;
  }
  target.pointer.value += used * target.width;
  target.room -= used;
  if (effect->rule == LIBC_FILL_UP)
    limit -= used + 1;
  size_t added = string_length(call, effect->operands[0], limit);
  require_room(call, &target, added + 1, PALLOC_WRITE);
  if (may_overlap && added)
    require_apart(call, effect, used + added + 1, smaller(added + 1, limit));
}

void check_transform(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  size_t limit = count_argument(call, effect->operands[1], 0);
  if (limit <= target.room)
    return;
  /* Given no room, the function only says how long the key is. */
  typedef size_t transform(void *, uintptr_t, size_t, uintptr_t);
  size_t length = ((transform *)call->callee)(NULL, argument(call, effect->operands[0]).value, 0,
                                              count_argument(call, effect->operands[2], 0));
  require_room(call, &target, smaller(length + 1, limit), PALLOC_WRITE);
}
