/* The rule for the scanf family. How much a %s or %[ stores depends on the input. Where its target
 * may be too small, the call is made here with %ms in its place, and the text is checked and then
 * copied. */
#include "checks/libc/format_text.h"

#include "os/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

/* A call with a longer format or more targets has only its fixed-size targets checked. */
#define FORMAT_CAPACITY 512
#define TARGET_CAPACITY 16

struct directive {
  size_t modifier_index; /* where an 'm' would go in the format */
  char letter;
  bool assigns, allocates;
  size_t width; /* 0 if none is given */
  enum length_modifier length;
};

struct scan {
  struct text format;
  size_t count;
  void *targets[TARGET_CAPACITY];
  /* For each target that was replaced by the address of its entry in `texts`. */
  struct buffer replaced[TARGET_CAPACITY];
  char *texts[TARGET_CAPACITY];
  bool has_replacements;
};

/* Reads what follows a %. False for numbered arguments and for what we do not know. */
static bool read_directive(struct format_cursor *at, struct directive *d) {
  d->assigns = !skip_one_of(at, "*");
  d->width = read_number(at);
  d->modifier_index = at->index;
  d->allocates = skip_one_of(at, "m");
  d->length = read_length_modifier(at);
  d->letter = (char)peek(at);
  d->assigns &= d->letter != '%';
  if (!skip_one_of(at, "["))
    return skip_one_of(at, "sdiuxXocnpeEfFgGaA%");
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
  if (d->letter == 'c')
    return (d->width ? d->width : 1) * (d->length == LENGTH_NONE ? 1 : sizeof(wchar_t));
  if (is_one_of(d->letter, "s["))
    return 0;
  if (!is_one_of(d->letter, "eEfFgGaA"))
    return integer_size(d->length);
  if (d->length == LENGTH_LONGEST)
    return sizeof(long double);
  return d->length == LENGTH_LONG ? sizeof(double) : sizeof(float);
}

/* Checks what can be checked now. True if the target is to be replaced. */
static bool add_target(const struct libc_call *call, struct scan *scan, const struct directive *d,
                       struct palloc_argument pointer) {
  struct buffer target = buffer_at(pointer, 1);
  size_t size = fixed_size(d), index = scan->count++;
  require_room(call, &target, size, PALLOC_WRITE);
  if (index >= TARGET_CAPACITY)
    return false;
  bool may_overflow = !size && d->length == LENGTH_NONE && target.room != UNLIMITED &&
                      (!d->width || d->width >= target.room);
  scan->targets[index] = may_overflow ? (void *)&scan->texts[index] : (void *)pointer.value;
  scan->replaced[index] = target;
  scan->has_replacements |= may_overflow;
  return may_overflow;
}

/* False unless the whole format is understood. */
static bool prepare(const struct libc_call *call, const struct libc_effect *effect,
                    struct scan *scan, va_list *list) {
  const char *format = (const char *)argument(call, effect->pointer).value;
  struct format_cursor at = {(uintptr_t)format, 1, 0};
  size_t copied = 0;
  while (peek(&at)) {
    struct directive d;
    if (format[at.index++] != '%')
      continue;
    if (!read_directive(&at, &d))
      return false;
    if (!d.assigns)
      continue;
    size_t next = effect->pointer + scan->count;
    if (!list && next == call->count)
      return false;
    uintptr_t value = list ? va_arg(*list, uintptr_t) : 0;
    if (add_target(call, scan, &d,
                   list ? (struct palloc_argument){value, value} : call->arguments[next])) {
      text_append(&scan->format, "%.*sm", (int)(d.modifier_index - copied), format + copied);
      copied = d.modifier_index;
    }
  }
  text_append(&scan->format, "%s", format + copied);
  return !scan->format.truncated && scan->count <= TARGET_CAPACITY;
}

#define FOUR_FROM(array, i) (array)[i], (array)[(i) + 1], (array)[(i) + 2], (array)[(i) + 3]
#define ALL_TARGETS(array)                                                                         \
  FOUR_FROM(array, 0), FOUR_FROM(array, 4), FOUR_FROM(array, 8), FOUR_FROM(array, 12)

static int run(const struct libc_call *call, const struct libc_effect *effect, struct scan *scan) {
  unsigned string = effect->operands[1], stream = effect->operands[2];
  if (string)
    return sscanf((const char *)argument(call, string).value, scan->format.data,
                  ALL_TARGETS(scan->targets));
  return fscanf(stream ? (FILE *)argument(call, stream).value : stdin, scan->format.data,
                ALL_TARGETS(scan->targets));
}

void check_scan(struct libc_call *call, const struct libc_effect *effect) {
  char storage[FORMAT_CAPACITY];
  struct scan scan = {.format = text_in(storage, sizeof storage)};
  unsigned list_position = effect->operands[0];
  va_list list;
  va_copy(list, *(list_position ? (va_list *)argument(call, list_position).value : call->extra));
  bool understood = prepare(call, effect, &scan, list_position ? &list : NULL);
  va_end(list);
  if (!understood || !scan.has_replacements)
    return;

  int result = run(call, effect, &scan), saved_errno = errno;
  for (size_t i = 0; i < scan.count; i++) {
    if (!scan.texts[i])
      continue;
    size_t size = strlen(scan.texts[i]) + 1;
    require_room(call, &scan.replaced[i], size, PALLOC_WRITE);
    memcpy((void *)scan.replaced[i].pointer.value, scan.texts[i], size);
    free(scan.texts[i]);
  }
  errno = saved_errno;
  replace_call(call, result);
}
