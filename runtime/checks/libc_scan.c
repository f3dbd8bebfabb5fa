/* The rule for sscanf. Where a target may be too small, a dry run that stores nothing shows how
 * much the real call would store there. */
#include "checks/libc_format_text.h"

#include "os/text.h"

#include <errno.h>
#include <stdio.h>

/* A longer format is checked only as far as it fits. */
#define DRY_FORMAT_CAPACITY 512

struct directive {
  size_t start; /* where its width begins in the format */
  char letter;
  bool assigns, allocates;
  size_t width; /* 0 if none is given */
  enum length_modifier length;
};

/* Reads what follows a %. False for numbered arguments and for what we do not know. */
static bool read_directive(struct format_cursor *at, struct directive *d) {
  d->assigns = !skip_one_of(at, "*");
  d->start = at->index;
  d->width = read_number(at);
  d->allocates = skip_one_of(at, "m");
  d->length = read_length_modifier(at);
  d->letter = (char)peek(at);
  if (!skip_one_of(at, "["))
    return skip_one_of(at, "sdiuxXocnpeEfFgGaA");
  skip_one_of(at, "^");
  skip_one_of(at, "]");
  while (peek(at) && peek(at) != ']')
    at->index++;
  return skip_one_of(at, "]");
}

/* What the directive stores, or 0 if that depends on the input. */
static size_t fixed_size(const struct directive *d) {
  if (d->allocates || d->letter == 'p')
    return sizeof(void *);
  if (is_one_of(d->letter, "sc["))
    return 0;
  if (!is_one_of(d->letter, "eEfFgGaA"))
    return integer_size(d->length);
  if (d->length == LENGTH_LONGEST)
    return sizeof(long double);
  return d->length == LENGTH_LONG ? sizeof(double) : sizeof(float);
}

/* `dry` is the format so far, with no assignments. `spelling` is the directive without its %. */
static void check_target(const struct libc_call *call, const char *input, struct text dry,
                         const struct directive *d, const char *spelling, int spelling_length,
                         struct palloc_argument pointer) {
  struct buffer target = buffer_at(pointer, 1);
  size_t size = fixed_size(d);
  size_t terminator = d->letter == 'c' ? 0 : 1;
  size_t widest = d->width ? d->width : d->letter == 'c' ? 1 : UNLIMITED - 1;
  if ((size ? size : widest + terminator) <= target.room || (!size && d->length != LENGTH_NONE))
    return;

  if (d->letter == 'n')
    text_append(&dry, "%%n%%n");
  else
    text_append(&dry, "%s%%n%%*%.*s%%n", d->letter == 's' ? " " : "", spelling_length, spelling);
  int from = -1, to = -1, saved_errno = errno;
  if (!dry.truncated)
    (void)sscanf(input, dry.data, &from, &to);
  errno = saved_errno;
  if (to >= 0)
    require_room(call, &target, size ? size : to - from + terminator, PALLOC_WRITE);
}

void check_scan(struct libc_call *call, const struct libc_effect *effect) {
  const char *format = (const char *)argument(call, effect->pointer).value;
  const char *input = (const char *)argument(call, effect->operands[1]).value;
  bool has_list = effect->operands[0];
  va_list list;
  va_copy(list, *(has_list ? (va_list *)argument(call, effect->operands[0]).value : call->extra));

  char storage[DRY_FORMAT_CAPACITY];
  struct text dry = text_in(storage, sizeof storage);
  struct format_cursor at = {(uintptr_t)format, 1, 0};
  for (size_t next = effect->pointer; peek(&at) && !dry.truncated;) {
    char c = format[at.index++];
    if (c != '%' || skip_one_of(&at, "%")) {
      text_append(&dry, c == '%' ? "%%%c" : "%c", c);
      continue;
    }
    struct directive d;
    if (!read_directive(&at, &d) || (d.assigns && !has_list && next == call->count))
      break;
    int length = (int)(at.index - d.start);
    if (d.assigns) {
      uintptr_t value = has_list ? va_arg(list, uintptr_t) : 0;
      check_target(call, input, dry, &d, format + d.start, length,
                   has_list ? (struct palloc_argument){value, value} : call->arguments[next++]);
      storage[dry.length] = '\0';
    }
    if (d.letter != 'n')
      text_append(&dry, "%%*%.*s", length, format + d.start);
  }
  va_end(list);
}
